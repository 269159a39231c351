// The cubic nonlinearity, W_c = -ρ n_c.
#include "equation/coefficients.hpp"
#include "equation/term.hpp"

namespace fnls {
namespace {

class Cubic : public Term {
 public:
  explicit Cubic(double rho) : rho_(rho) { nonlinear = true; }

  void add(std::size_t c, const Densities& n, LocalTerm& sum) const override {
    add_scaled(n.count, -rho_, n.felt(c), sum.real.data());
  }

  void set_real(std::size_t c, const Densities& n, LocalTerm& sum) const override {
    set_scaled(n.count, -rho_, n.felt(c), sum.real.data());
  }

  double energy(const Densities& now, const Densities& before) const override {
    double sum = 0;
    for (std::size_t c = 0; c < now.components(); ++c) sum += dot(now.count, before.felt(c), now.own(c));
    return -rho_ / 2 * sum;
  }

 private:
  double rho_;
};

}  // namespace

std::unique_ptr<Term> cubic_term(const Problem& problem, const Grid& /*grid*/, std::size_t /*components*/) {
  return problem.rho != 0 && !has(problem, &Component::nonlinearity) ? std::make_unique<Cubic>(problem.rho) : nullptr;
}

}  // namespace fnls
