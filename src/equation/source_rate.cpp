#include "equation/source_rate.hpp"

#include "equation/source_formula.hpp"
#include "equation/wavenumbers.hpp"

namespace fnls {
namespace {

using Id = Builder::Id;

/// Takes the triangle inequality through the steps of a derivative, each of which is linear in the change.
class Majorant {
 public:
  Majorant(const FieldFormula& derivative, const FieldEvaluator& sibling, double cell)
      : builder(derivative.program), derivative_(derivative), sibling_(sibling), cell_(cell) {
    const std::vector<Dependence> dependence = derivative.dependence();
    for (const Id id : derivative.needed()) {
      if (dependence[id].change) bounds_[id] = bound_of_step(derivative.program.steps[id]);
    }
  }

  /// A step that does not depend on the change is a coefficient, and is bounded by its modulus.
  Id bound_of(Id id) {
    const auto found = bounds_.find(id);
    return found != bounds_.end() ? found->second : apply("abs", {id});
  }

  Builder builder;

 private:
  Id apply(const std::string& operation, const Steps& arguments) { return simplified(builder, operation, arguments); }
  Id times(double factor, Id id) { return apply("*", {builder.constant(factor), id}); }

  Id bound_of_step(const Program::Step& step) {
    const auto [a, b, c, d] = step.arguments;
    if (step.input) return builder.constant(1);
    if (applies(step, "+ -")) return apply("+", {bound_of(a), bound_of(b)});
    if (applies(step, "* /")) return apply(step.operation->name, {bound_of(a), bound_of(b)});
    if (applies(step, "where")) return apply("where", {a, bound_of(b), bound_of(c)});
    if (applies(step, "integral")) return apply("integral", {bound_of(a)});
    if (step.operation->pointwise) return bound_of(a);  // That leaves conj, real and imag.

    const FieldMultiplier& multiplier = sibling_.multiplier_of(derivative_, step);
    const Id by_symbol = times(multiplier.norm, bound_of(a));
    if (!applies(step, "filter")) return by_symbol;
    // A symbol that is high at a few wavenumbers only, such as 1/k², is better bounded by the peak of its kernel.
    const Id by_kernel = times(multiplier.mean_modulus / cell_, apply("integral", {bound_of(a)}));
    return apply("min", {by_symbol, by_kernel});
  }

  const FieldFormula& derivative_;
  const FieldEvaluator& sibling_;
  double cell_;
  StepMap bounds_;
};

/// The largest modulus of a symbol on a few of the wavenumbers of a grid with this share of the problem's spacing.
double sampled_norm(const Symbol& symbol, const Problem& problem, double share_of_spacing) {
  constexpr Index samples = 16;  // A symbol that goes on rising is largest at the edge, which these include.
  std::vector<Axis> axes;
  for (const Axis& axis : axes_of(problem))
    axes.push_back({samples, 0, samples * share_of_spacing * axis.spacing(), true});
  double norm = 0;
  for_each_wavenumber(MPI_COMM_SELF, axes, [&](const Point& k, bool /*at_edge*/) {
    const double modulus = std::abs(symbol(k));
    if (std::isfinite(modulus)) norm = std::max(norm, modulus);
    return true;
  });
  return norm;
}

}  // namespace

double rise_of_source_rate(const Problem& problem) {
  const SourceFormula* source = source_formula_of(problem);
  if (source == nullptr) return 1;
  const FieldFormula& formula = source->listed();
  const std::vector<Dependence> dependence = formula.dependence();
  std::vector<double> rises(dependence.size(), 1);
  double highest = 1;
  for (const Id id : formula.needed()) {
    if (!dependence[id].nonlocal) continue;
    const Program::Step& step = formula.program.steps[id];
    for (const Id argument : arguments_of(step)) rises[id] = std::max(rises[id], rises[argument]);
    if (applies(step, "dx dy dz")) rises[id] *= 2;
    if (applies(step, "filter")) {
      const Symbol& symbol = formula.symbol_of(step);
      const double norm = sampled_norm(symbol, problem, 1);
      if (norm > 0) rises[id] *= std::max(1.0, sampled_norm(symbol, problem, 0.5) / norm);
    }
    highest = std::max(highest, rises[id]);
  }
  return highest;
}

FieldFormula rate_formula(const FieldFormula& source, const FieldEvaluator& sibling, const Grid& grid) {
  const FieldFormula derivative = source.derivative();
  Majorant majorant(derivative, sibling, grid.cell());
  const Steps bounds = each(derivative.results, [&](Id result) { return majorant.bound_of(result); });
  return derivative.with(majorant.builder, bounds);
}

}  // namespace fnls
