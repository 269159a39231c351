#include "formula/field_formula.hpp"
#include "support/text.hpp"

namespace fnls {
namespace {

using Id = Builder::Id;

/// The value of a step where there are no fields, if that is a finite constant, and otherwise 0.
Complex exterior_value(const FieldFormula& formula, Builder& builder, Id goal) {
  using Kind = FieldInput::Kind;
  const Id zero = builder.constant(0);
  StepMap without_fields;
  for (const Id id : builder.program().needed_for(goal)) {
    const Program::Step step = builder.step(id);
    if (step.input && contains(std::array{Kind::field, Kind::change, Kind::response}, formula.input_of(step).kind))
      without_fields[id] = zero;
  }
  const Program::Step exterior = builder.step(substituted(builder, {goal}, without_fields).front());
  return is_constant(exterior) && std::isfinite(std::abs(exterior.constant)) ? exterior.constant : 0;
}

/// Applies the derivative or the filter of `step` to the difference of its argument from that one's exterior value, and
/// adds what it makes of that constant.
Id in_whole_space(const FieldFormula& formula, Builder& builder, const Program::Step& step, Steps arguments) {
  const Complex exterior = exterior_value(formula, builder, arguments[0]);
  const Complex gain = applies(step, "filter") && exterior != 0.0 ? formula.symbol_of(step)(Point{}) : 0;
  if (!std::isfinite(std::abs(gain))) return simplified(builder, step.operation->name, arguments);
  arguments[0] = simplified(builder, "-", {arguments[0], builder.constant(exterior)});
  const Id of_difference = simplified(builder, step.operation->name, arguments);
  return simplified(builder, "+", {of_difference, builder.constant(gain * exterior)});
}

}  // namespace

FieldFormula FieldFormula::with_zero_exterior() const {
  Builder builder(program);
  StepMap made;
  const auto made_of = [&](Id id) { return made.at(id); };
  for (const Id id : needed()) {
    const Program::Step& step = program.steps[id];
    const Steps arguments = each(arguments_of(step), made_of);
    if (step.operation == nullptr) {
      made[id] = id;
    } else if (applies(step, "dx dy dz filter")) {
      made[id] = in_whole_space(*this, builder, step, arguments);
    } else {
      made[id] = builder.apply(step.operation->name, arguments);
    }
  }
  return with(builder, each(results, made_of));
}

}  // namespace fnls
