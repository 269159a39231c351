#include "time/source_preconditioner.hpp"

#include "equation/source_formula.hpp"
#include "formula/white_parts.hpp"

namespace fnls {
namespace {

/// Finds the multiple of e^{ikx} that a linear formula gives in one component, if that component alone is e^{ikx}.
class PlaneWaveResponse {
 public:
  PlaneWaveResponse(const FieldFormula& linear, const Grid& grid, std::size_t c)
      : formula_(linear),
        grid_(grid),
        component_(c),
        dependence_(linear.dependence()),
        needed_(needed_for(linear.program, {linear.results[c]})),
        values_(linear.program.steps.size()) {}

  /// The frequency is in radians a cell. A response that has no value counts as zero.
  Complex operator()(const Point& frequency) {
    for (const std::size_t id : needed_) values_[id] = value_of(id, frequency);
    const Complex response = values_[formula_.results[component_]];
    return std::isfinite(std::norm(response)) ? response : 0;
  }

 private:
  Complex value_of(std::size_t id, const Point& frequency) const {
    const Program::Step& step = formula_.program.steps[id];
    if (step.input) return value_of_input(formula_.input_of(step));
    if (step.operation == nullptr) return step.constant;
    Operation::Arguments arguments;
    for (std::size_t k = 0; k < arguments.size(); ++k) arguments[k] = values_[step.arguments[k]];
    const bool is_wave = dependence_[id].fields;
    const std::string& name = step.operation->name;
    if (!step.operation->pointwise) return factor_of_operator(step, is_wave ? frequency : Point{}) * arguments[0];
    // The conjugate of a wave is another wave, which does not count.
    if (is_wave && name == "conj") return 0;
    if (is_wave && name == "real") return arguments[0] / 2.0;
    if (is_wave && name == "imag") return arguments[0] / Complex(0, 2);
    const Operation* refuser = nullptr;
    return (*step.operation)(arguments, refuser);
  }

  Complex value_of_input(const FieldInput& input) const {
    if (input.kind == FieldInput::Kind::field) return input.index == component_ ? 1 : 0;
    if (input.kind != FieldInput::Kind::coordinate) return 0;
    const Axis& axis = grid_.axes()[input.index];
    return (axis.lower + axis.upper) / 2;
  }

  Complex factor_of_operator(const Program::Step& step, const Point& frequency) const {
    const std::string& name = step.operation->name;
    if (name == "integral") return 0;
    Point k{};
    for (int a = 0; a < grid_.dimension(); ++a) k[a] = frequency[a] / grid_.axis(a).spacing();
    if (name == "filter") return formula_.symbol_of(step)(k);
    const auto axis = static_cast<std::size_t>(name[1] - 'x');
    constexpr double rounding = 1e-12;
    const bool is_highest = std::abs(frequency[axis]) > pi - rounding;  // A derivative drops that wave.
    return is_highest ? 0 : Complex(0, k[axis]);
  }

  const FieldFormula& formula_;
  const Grid& grid_;
  std::size_t component_;
  std::vector<Dependence> dependence_;
  Steps needed_;
  std::vector<Complex> values_;
};

}  // namespace

SourcePreconditioner::SourcePreconditioner(Equation& equation) : equation_(equation) {
  const SourceFormula* source = source_formula_of(equation.problem);
  if (source == nullptr) return;
  const FieldFormula linear = drift_of(source->for_components(equation.components.size())).part(Part::linear);
  if (!linear.depends().nonlocal) return;
  collectively(equation.comm(), [&] {
    for (std::size_t c = 0; c < equation.components.size(); ++c) {
      PlaneWaveResponse response(linear, equation.grid, c);
      const Transform& transform = equation.laplacian(c).transform();
      symbols_.push_back({transform.tabulate([&](const Point& frequency) { return response(frequency).real(); }),
                          transform.tabulate([&](const Point& frequency) { return response(frequency).imag(); })});
    }
  });
}

double SourcePreconditioner::contraction_without(double s) const {
  double largest = 0;
  for (std::size_t c = 0; c < symbols_.size(); ++c) {
    Laplacian& laplacian = equation_.laplacian(c);
    const double factor = laplacian.present_factor();
    const Index length = laplacian.transform().row_length();
    for (Index row = 0; row < laplacian.transform().rows(); ++row) {
      const double* const kinetic = laplacian.eigenvalues(row);
      for (Index j = 0; j < length; ++j) {
        const Complex symbol(symbols_[c].real[row * length + j], symbols_[c].imaginary[row * length + j]);
        largest = std::max(largest, std::abs(s * symbol) / std::hypot(1, s * factor * kinetic[j]));
      }
    }
  }
  return global_max(equation_.comm(), largest);
}

void SourcePreconditioner::apply(std::size_t c, double s, Complex* correction) const {
  // A gain, or a loss in a step that runs backwards, can make a wave's system singular. The factor stays finite there.
  constexpr double least_square = 1e-4;
  Laplacian& laplacian = equation_.laplacian(c);
  const double factor = laplacian.present_factor();
  Transform& transform = laplacian.transform();
  const Index length = transform.row_length();
  transform.apply(correction, correction, [&](Complex* entries, Index row) {
    const double* const kinetic = laplacian.eigenvalues(row);
    for (Index j = 0; j < length; ++j) {
      const Complex without(-s * factor * kinetic[j], 1);
      const Complex with =
          without - s * Complex(symbols_[c].real[row * length + j], symbols_[c].imaginary[row * length + j]);
      entries[j] *= without * std::conj(with) * (transform.normalisation() / std::max(std::norm(with), least_square));
    }
  });
}

}  // namespace fnls
