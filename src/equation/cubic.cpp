// The cubic nonlinearity, W_c = -ρ n_c.
#include "equation/cubic.hpp"

#include "equation/equation.hpp"
#include "equation/nonlinearity.hpp"
#include "fnls/formula.hpp"

namespace fnls {
namespace {

class Cubic : public DensityTerm {
 public:
  explicit Cubic(double rho) : rho_(rho) { properties.nonlinear = true; }

  void add(std::size_t c, const Densities& n, LocalTerm& sum) const override {
    add_scaled(n.count, -rho_, n.effective(c), sum.real.data());
  }

  void set_real(std::size_t c, const Densities& n, LocalTerm& sum) const override {
    set_scaled(n.count, -rho_, n.effective(c), sum.real.data());
  }

  double energy(const Densities& now, const Densities& before) const override {
    double sum = 0;
    for (std::size_t c = 0; c < now.components(); ++c) sum += dot(now.count, before.effective(c), now.mass(c));
    return -rho_ / 2 * sum;
  }

  bool commutes_with(const Motion& /*motion*/, const Level& /*level*/) const override { return true; }

  double turning_rate(double peak_density, const Energies& /*per_unit_mass*/) const override {
    return std::abs(rho_) * peak_density;
  }

 private:
  double rho_;
};

}  // namespace

NonlinearityFunction nonlinearity_or_cubic(const Problem& problem, std::size_t c) {
  if (NonlinearityFunction given = component_of(problem, c).nonlinearity) return given;
  return FormulaReader(problem).nonlinearity("rho*n");
}

bool is_plainly_cubic(const Equation& equation) {
  if (equation.components.size() > 1 || !equation.grid.uniform() || !equation.steady()) return false;
  const Bounds bounds = equation.bounds();
  const bool has_linear_part = bounds.real_size > 0 || bounds.imaginary > 0;
  return !has_linear_part && !equation.has_responses() && !has(equation.problem, &Component::nonlinearity);
}

std::unique_ptr<Term> cubic_term(const TermContext& context) {
  const Problem& problem = context.problem;
  if (problem.rho == 0 || has(problem, &Component::nonlinearity)) return nullptr;
  return std::make_unique<Cubic>(problem.rho);
}

}  // namespace fnls
