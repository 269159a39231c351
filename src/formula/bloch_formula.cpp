#include "formula/bloch_formula.hpp"

#include "support/text.hpp"

namespace fnls {

bool keeps_bloch_waves(const FieldFormula& formula) {
  const std::vector<Dependence> on = formula.dependence();
  const Steps steps = formula.needed();
  return std::none_of(steps.begin(), steps.end(), [&](Builder::Id id) {
    return on[id].fields && applies(formula.program.steps[id], "integral conj real imag");
  });
}

FieldFormula for_bloch_waves(FieldFormula formula, const Point& q) {
  // A filter of a coefficient keeps its symbol, so the shifted symbols follow the plain ones.
  const std::size_t plain_symbols = formula.symbols.size();
  for (std::size_t number = 0; number < plain_symbols; ++number) {
    formula.symbols.emplace_back([symbol = formula.symbols[number], q](const Point& k) {
      return symbol({k[0] + q[0], k[1] + q[1], k[2] + q[2]});
    });
  }

  const std::vector<Dependence> on = formula.dependence();
  Builder builder(formula.program);
  StepMap made;
  const auto made_of = [&](Builder::Id id) { return made.at(id); };
  for (const Builder::Id id : formula.needed()) {
    const Program::Step step = builder.step(id);
    if (step.operation == nullptr || !on[id].fields) {
      made[id] = id;
      continue;
    }
    Steps arguments = each(arguments_of(step), made_of);
    if (applies(step, "filter"))
      arguments[1] = builder.constant(static_cast<double>(plain_symbols + formula.symbol_number(step)));
    made[id] = simplified(builder, step.operation->name, arguments);
    if (!applies(step, "dx dy dz")) continue;
    const Builder::Id of_phase = builder.constant(Complex(0, q[step.operation->name[1] - 'x']));
    made[id] = simplified(builder, "+", {made[id], simplified(builder, "*", {of_phase, arguments[0]})});
  }
  return formula.with(builder, each(formula.results, made_of));
}

}  // namespace fnls
