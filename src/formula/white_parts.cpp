#include "formula/white_parts.hpp"

#include "support/errors.hpp"

namespace fnls {
namespace {

/// Whether an operation is linear in those of its arguments that hold white().
bool is_linear_in_white(const Program::Step& step, const std::vector<Dependence>& dependence) {
  const auto has_white = [&](std::size_t k) { return dependence[step.arguments[k]].white; };
  if (applies(step, "*")) return !has_white(0) || !has_white(1);
  if (applies(step, "/")) return !has_white(1);
  if (applies(step, "where")) return !has_white(0);
  return applies(step, "+ - conj real imag dx dy dz filter integral");
}

Steps white_inputs(const FieldFormula& formula, Builder& builder) {
  Steps inputs;
  for (std::size_t k = 0; k < formula.white_count; ++k)
    inputs.push_back(builder.input(formula.number_of({FieldInput::Kind::white, k})));
  return inputs;
}

}  // namespace

void require_linear_in_white(const FieldFormula& formula) {
  const std::vector<Dependence> dependence = formula.dependence();
  for (const std::size_t id : formula.needed()) {
    const Program::Step& step = formula.program.steps[id];
    if (!dependence[id].white || step.operation == nullptr || is_linear_in_white(step, dependence)) continue;
    throw bad_input(formula.name, " is not linear in white(), which has no value at a point, and so no square and no ",
                    "other function; only add it, multiply it by what has no noise, or put it inside filter(), ",
                    "integral() or a derivative");
  }
}

FieldFormula drift_of(const FieldFormula& formula) {
  if (formula.white_count == 0) return formula;
  Builder builder(formula.program);
  StepMap zeros;
  for (const Builder::Id white : white_inputs(formula, builder)) zeros[white] = builder.constant(0);
  const Steps results = substituted(builder, formula.results, zeros);
  return formula.with(builder, results);
}

// The part that is linear in the noises is the derivative along the noises themselves.
FieldFormula noise_of(const FieldFormula& formula) {
  Builder builder(formula.program);
  StepMap changes;
  for (const Builder::Id white : white_inputs(formula, builder)) changes[white] = white;
  const Steps results = differentiated(builder, formula.results, changes);
  return formula.with(builder, results);
}

bool has_unfiltered_white(const FieldFormula& formula) {
  Steps smoothed;
  for (const std::size_t id : formula.needed()) {
    if (applies(formula.program.steps[id], "filter integral")) smoothed.push_back(id);
  }
  const Steps before_filters = needed_for(formula.program, formula.results, smoothed);
  return std::any_of(before_filters.begin(), before_filters.end(), [&](std::size_t id) {
    const Program::Step& step = formula.program.steps[id];
    return step.input && formula.input_of(step).kind == FieldInput::Kind::white;
  });
}

}  // namespace fnls
