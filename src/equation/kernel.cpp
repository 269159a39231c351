// The nonlocal response m_c = R ∗ n_c. It has no value of its own, but enters the equation through the nonlinearity.
#include "equation/term.hpp"
#include "equation/wavenumbers.hpp"
#include "support/errors.hpp"

namespace fnls {
namespace {

/// A real response has the transform σ(-k) = conj σ(k).
void require_real_response(const Symbol& kernel, const Grid& grid) {
  constexpr double rounding = 1e-10;    // of a formula's value, as a share of it
  constexpr double underflow = 1e-200;  // below this, values have lost their digits
  for_each_wavenumber(grid.comm(), grid.axes(), [&](const Point& k, bool /*at_edge*/) {
    if (k[0] < 0) return true;                          // Its opposite is visited too.
    if (!grid.periodic() && k == Point{}) return true;  // Between walls a symbol need have no value there.
    const Complex ahead = kernel(k);
    const Complex behind = kernel({-k[0], -k[1], -k[2]});
    if (!(std::abs(ahead - std::conj(behind)) > rounding * std::abs(ahead) + underflow)) return true;
    throw bad_input(
        "-kernel is not the Fourier transform of a real response, as its value at -k is not the conjugate of ",
        "that at k; correct it, and put any complex factor into -nonlinearity");
  });
}

class Kernel : public Term {
 public:
  explicit Kernel(const TermContext& context)
      : problem_(context.problem),
        grid_(context.grid),
        transform_(context.transform),
        table_(table_of(problem_.kernel, "-kernel", grid_, transform_)),
        convolved_(grid_.local_points()),
        total_(convolved_.size()) {
    collectively(grid_.comm(), [&] { require_real_response(problem_.kernel, grid_); });
    properties.responds = true;
    // Only an even response, whose transform is real, acts alike from x to y and from y to x.
    properties.has_energy = !on_any_rank(grid_.comm(), !table_.imaginary.empty());
  }

  void respond(Level& level) override { respond_to_change(level, level); }

  /// Convolves Re(ū v) in place of each density, where u is of `change` and v of `state`.
  void respond_to_change(Level& change, const Level& state) override {
    const Index points = grid_.local_points();
    for (std::size_t c = 0; c < change.size(); ++c) {
      convolve(parts(change[c].u.data()), parts(state[c].u.data()));
      Reals& response = change[c].response;
      response.resize(points);
      for (Index j = 0; j < points; ++j) {
        response[j] = convolved_[j].real();
        total_[j] = c == 0 ? response[j] : total_[j] + response[j];
      }
    }
    if (change.size() == 1) return;
    const double beta = problem_.beta;
    for (ComponentState& component : change)
      set_sum(points, 1 - beta, component.response.data(), beta, total_.data(), component.response.data());
  }

  bool commutes_with(const Motion& motion, const Level& /*level*/) const override {
    return is_invariant_symbol(grid_, motion, problem_.kernel);
  }

 private:
  /// Sets `convolved_` to R ∗ Re(ū v).
  void convolve(const double* u, const double* v) {
    const auto density = [&](Index first, Index count, Complex* to) {
      for (Index j = first; j < first + count; ++j) to[j - first] = u[2 * j] * v[2 * j] + u[2 * j + 1] * v[2 * j + 1];
    };
    transform_.apply(TransformInput(std::cref(density)), convolved_.data(), [&](Complex* entries, Index row) {
      table_.multiply(row, transform_.row_length(), transform_.normalisation(), entries);
    });
  }

  const Problem& problem_;
  const Grid& grid_;
  Transform& transform_;
  SymbolTable table_;
  Field convolved_;
  Reals total_;  // the sum of the components' own responses
};

}  // namespace

std::unique_ptr<Term> kernel_term(const TermContext& context) {
  if (!context.problem.kernel) return nullptr;
  return std::make_unique<Kernel>(context);
}

}  // namespace fnls
