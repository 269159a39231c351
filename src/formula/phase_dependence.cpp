#include "formula/phase_dependence.hpp"

namespace fnls {
namespace {

/// The q for which a value turns by e^{iqθ(x)} when one field turns by e^{iθ(x)}. It is empty if there is none.
using Charge = std::optional<double>;

Charge charge_of_operation(const Program& program, const Program::Step& step, const std::vector<Charge>& charges) {
  const Steps arguments = arguments_of(step);
  const auto is_known = [&](std::size_t k) { return charges[k].has_value(); };
  const auto is_neutral = [&](std::size_t k) { return charges[k] == 0.0; };
  if (!std::all_of(arguments.begin(), arguments.end(), is_known)) return std::nullopt;
  if (std::all_of(arguments.begin(), arguments.end(), is_neutral) || applies(step, "abs ?norm")) return 0;

  const auto charge = [&](std::size_t k) { return charges[arguments[k]].value_or(0); };
  // Zero has any charge, so it takes that of what it is added to, or chosen instead of.
  const auto common_charge = [&](std::size_t one, std::size_t other) -> Charge {
    if (is_zero(program.steps[arguments[one]])) return charge(other);
    if (is_zero(program.steps[arguments[other]]) || charge(one) == charge(other)) return charge(one);
    return std::nullopt;
  };
  if (applies(step, "+ -")) return common_charge(0, 1);
  if (applies(step, "where") && charge(0) == 0) return common_charge(1, 2);
  if (applies(step, "*")) return charge(0) + charge(1);
  if (applies(step, "/")) return charge(0) - charge(1);
  if (applies(step, "conj")) return -charge(0);
  if (applies(step, "?finite")) return charge(0);
  return std::nullopt;
}

}  // namespace

bool sees_only_density(const FieldFormula& formula, std::size_t c) {
  const Program& program = formula.program;
  const std::size_t field = formula.number_of({FieldInput::Kind::field, c});
  std::vector<Charge> charges;
  for (const Program::Step& step : program.steps) {
    if (step.operation != nullptr) {
      charges.push_back(charge_of_operation(program, step, charges));
    } else {
      charges.emplace_back(step.input == field ? 1 : 0);
    }
  }
  for (std::size_t k = 0; k < formula.results.size(); ++k) {
    const std::size_t result = formula.results[k];
    if (!is_zero(program.steps[result]) && charges[result] != (k == c ? 1.0 : 0.0)) return false;
  }
  return true;
}

}  // namespace fnls
