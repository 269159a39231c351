#include "equation/source_formula.hpp"

namespace fnls {
namespace {

class SourceProfile {
 public:
  SourceProfile(FieldFormula formula, double amplitude)
      : formula_(std::move(formula)),
        steps_(formula_.needed()),
        amplitude_(amplitude),
        values_(formula_.program.steps.size()) {}

  Complex operator()(const Point& x, double t) {
    for (const std::size_t k : steps_) values_[k] = value_of(formula_.program.steps[k], x, t);
    Complex sum;
    for (std::size_t c = 0; c < formula_.results.size(); ++c) sum += turn(c) * values_[formula_.results[c]];
    return sum / amplitude_;
  }

 private:
  /// A phase of each component's own, so that neither the results nor a field's two parts can cancel or vanish.
  static Complex turn(std::size_t c) {
    constexpr double phase_step = 0.61;  // radians; no small multiple of it is near a multiple of π/2
    return std::polar(1.0, phase_step * static_cast<double>(c + 1));
  }

  Complex value_of(const Program::Step& step, const Point& x, double t) {
    if (step.input) {
      const auto [kind, index] = formula_.input_of(step);
      if (kind == FieldInput::Kind::coordinate) return x[index];
      if (kind == FieldInput::Kind::time) return t;
      return kind == FieldInput::Kind::field ? amplitude_ * turn(index) : 0;
    }
    if (step.operation == nullptr) return step.constant;
    const auto [a, b, c, d] = step.arguments;
    if (!step.operation->pointwise) return values_[a];
    return (*step.operation)({values_[a], values_[b], values_[c], values_[d]}, formula_.program.refuser);
  }

  FieldFormula formula_;
  Steps steps_;
  double amplitude_;
  std::vector<Complex> values_;
};

}  // namespace

std::function<Complex(const Point&, double)> profile_of_source(const SourceFormula& source, double density) {
  const Dependence on = source.listed().depends();
  if (!on.position && !on.time) return nullptr;
  // A forcing raises a faint field, whose first amplitude would make every feature look large.
  const bool is_raised = density == 0 || !source.listed().part(Part::forcing).is_zero();
  return SourceProfile(source.listed(), std::max(std::sqrt(density), is_raised ? 1.0 : 0.0));
}

}  // namespace fnls
