#include "formula/field_formula.hpp"

#include "support/errors.hpp"

namespace fnls {
namespace {

using InputKind = FieldInput::Kind;

/// The kinds of input in the order of their numbers, each with its count. The mentions of white() come after them all.
std::array<std::pair<InputKind, std::size_t>, 5> layout_of(const FieldFormula& formula) {
  return {{{InputKind::coordinate, formula.dimension},
           {InputKind::time, 1},
           {InputKind::field, formula.components},
           {InputKind::response, 1},
           {InputKind::change, formula.components}}};
}

Dependence dependence_of_input(InputKind kind) {
  Dependence on;
  on.position = kind == InputKind::coordinate;
  on.time = kind == InputKind::time;
  on.fields = kind == InputKind::field || kind == InputKind::response;
  on.change = kind == InputKind::change;
  on.white = kind == InputKind::white;
  on.varies = kind != InputKind::time;
  return on;
}

}  // namespace

void Dependence::add(const Dependence& other) {
  position |= other.position;
  time |= other.time;
  fields |= other.fields;
  change |= other.change;
  white |= other.white;
  nonlocal |= other.nonlocal;
  varies |= other.varies;
}

FieldInput FieldFormula::input_of(const Program::Step& step) const {
  std::size_t index = step.input.value_or(0);
  for (const auto& [kind, count] : layout_of(*this)) {
    if (index < count) return {kind, index};
    index -= count;
  }
  return {InputKind::white, index};
}

std::size_t FieldFormula::number_of(const FieldInput& input) const {
  std::size_t first = 0;
  for (const auto& [kind, count] : layout_of(*this)) {
    if (kind == input.kind) break;
    first += count;
  }
  return first + input.index;
}

std::size_t FieldFormula::symbol_number(const Program::Step& step) const {
  return static_cast<std::size_t>(program.steps[step.arguments[1]].constant.real());
}

std::vector<Dependence> FieldFormula::dependence() const {
  std::vector<Dependence> all;
  for (const Program::Step& step : program.steps) {
    Dependence on;
    if (step.input) on = dependence_of_input(input_of(step).kind);
    for (const std::size_t argument : arguments_of(step)) on.add(all[argument]);
    if (step.operation != nullptr && !step.operation->pointwise) {
      on.nonlocal = on.fields || on.change;
      on.varies = step.operation->name != "integral";
    }
    all.push_back(on);
  }
  return all;
}

Dependence FieldFormula::depends() const {
  const std::vector<Dependence> all = dependence();
  Dependence on;
  for (const std::size_t result : results) on.add(all[result]);
  return on;
}

bool FieldFormula::is_zero() const {
  return std::all_of(results.begin(), results.end(), [&](std::size_t k) { return fnls::is_zero(program.steps[k]); });
}

FieldFormula FieldFormula::with(const Builder& builder, Steps other_results) const {
  FieldFormula other = *this;
  other.program = builder.program();
  other.results = std::move(other_results);
  return other;
}

FieldFormula FieldFormula::simplified() const {
  Builder builder(program);
  const Steps simple = substituted(builder, results, {});
  return with(builder, simple);
}

FieldFormula FieldFormula::derivative() const try {
  Builder builder(program);
  StepMap changes;
  for (std::size_t c = 0; c < components; ++c) {
    const Builder::Id field = builder.input(number_of({InputKind::field, c}));
    changes[field] = builder.input(number_of({InputKind::change, c}));
  }
  const Steps derivatives = differentiated(builder, results, changes);
  return with(builder, derivatives);
} catch (const Error& error) {
  throw bad_input(name, ": ", error.what());
}

}  // namespace fnls
