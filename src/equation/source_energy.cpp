#include "equation/source_energy.hpp"

namespace fnls {
namespace {

/// The points of the rules for a source that is no polynomial.
constexpr std::array ray_points{14, 26, 50, 96};
/// The next rule is taken while the two highest Legendre coefficients are above this share of the integrand. The error
/// is about its square.
constexpr double unresolved_share = 1e-5;

bool is_homogeneous(const FieldAlgebra::Degrees& degrees) { return degrees.lowest == degrees.highest; }

/// The formulas of SourceEnergy::work_ and SourceEnergy::kinetic_.
struct EnergyFormulas {
  EnergyFormulas(FieldFormula source, const EnergyWeights& weights, const Problem& problem) {
    Builder builder(source.program);
    const auto apply = [&](const char* operation, const Steps& arguments) {
      return simplified(builder, operation, arguments);
    };
    Builder::Id work_density = builder.constant(0);
    Builder::Id kinetic_density = work_density;
    for (std::size_t c = 0; c < source.components; ++c) {
      const Builder::Id factor = builder.constant(weights.factors[c]);
      Builder::Id field = builder.input(source.number_of({FieldInput::Kind::field, c}));
      if (weights.holds_kinetic[c]) {
        field = apply("filter", {field, builder.constant(static_cast<double>(source.symbols.size()))});
        source.symbols.push_back(component_of(problem, c).dispersion);
        kinetic_density = apply("+", {kinetic_density, apply("*", {factor, apply("?norm", {field})})});
      }
      const Builder::Id product = apply("real", {apply("*", {apply("conj", {field}), source.results[c]})});
      work_density = apply("+", {work_density, apply("*", {factor, product})});
    }
    // The source need have no value on the ray. At the ray's end, its term reports that.
    if (!is_zero(builder.step(work_density))) work_density = builder.apply("?finite", {work_density});
    work = source.with(builder, {work_density});
    kinetic = source.with(builder, {kinetic_density});
  }

  FieldFormula work, kinetic;
};

}  // namespace

SourceEnergy::SourceEnergy(const FieldFormula& formula, const FieldEvaluator& value, const TermContext& context)
    : grid_(context.grid), degrees_(context.source_structure->degrees), sums_(1) {
  const EnergyFormulas formulas(formula, context.source_structure->energy.value(), context.problem);
  if (formulas.kinetic.is_zero()) {
    work_.emplace(formulas.work, value);
  } else {
    work_.emplace(formulas.work, grid_, context.transform, context.medium_and_shape);
    kinetic_.emplace(formulas.kinetic, *work_);
  }
  if (is_homogeneous(degrees_)) return;
  scaled_.resize(context.components);
  for (ComponentState& component : scaled_) component.u.resize(grid_.local_points());
  if (degrees_.polynomial) {
    rules_.emplace_back(static_cast<int>(degrees_.highest) / 2 + 1);
  } else {
    rules_ = each(ray_points, [](int points) { return GaussRule(points); });
  }
}

double SourceEnergy::fields_kept(const FieldFormula& formula, const SourceStructure& structure,
                                 const Problem& problem) {
  if (!structure.energy) return 0;
  const EnergyFormulas formulas(formula, *structure.energy, problem);
  const double scaled = is_homogeneous(structure.degrees) ? 0 : static_cast<double>(formula.components);
  return FieldEvaluator::fields_kept(formulas.work) + FieldEvaluator::fields_kept(formulas.kinetic) + scaled;
}

double SourceEnergy::sum_over_points(FieldEvaluator& evaluator, const Level& level) {
  evaluator.set_fields(level);
  evaluator.integrals(sums_);
  return sums_[0].real();
}

double SourceEnergy::integrand(const Level& level, double s) {
  for (std::size_t c = 0; c < level.size(); ++c)
    set_scaled(2 * grid_.local_points(), s, parts(level[c].u.data()), parts(scaled_[c].u.data()));
  return 2 * sum_over_points(work_.value(), scaled_) / s;
}

// The variable is the square root of s, in which powers and logarithms are smooth enough at 0.
double SourceEnergy::integral_of_any_function(const Level& level) {
  double integral = 0;
  for (const GaussRule& rule : rules_) {
    struct {
      double size = 0;
      std::array<double, 2> highest_coefficients{};
    } sums;
    integral = 0;
    for (const auto& [root, weight, highest_two] : rule.nodes) {
      const double part = 2 * root * weight * integrand(level, root * root);
      integral += part;
      sums.size += std::abs(part);
      for (const int k : {0, 1}) sums.highest_coefficients[k] += part * highest_two[k];
    }
    reduce(grid_.comm(), sums, MPI_SUM);
    const double unresolved = std::abs(sums.highest_coefficients[0]) + std::abs(sums.highest_coefficients[1]);
    if (unresolved <= unresolved_share * sums.size) break;
  }
  return integral;
}

void SourceEnergy::add(const Level& level, double time, Energies& sums) {
  work_.value().set_time(time);
  if (kinetic_) sums.kinetic += sum_over_points(*kinetic_, level);
  if (is_homogeneous(degrees_)) {
    sums.source += 2 * sum_over_points(work_.value(), level) / (degrees_.highest + 1);
  } else if (degrees_.polynomial) {
    for (const GaussRule::Node& node : rules_.front().nodes) sums.source += node.weight * integrand(level, node.at);
  } else {
    sums.source += integral_of_any_function(level);
  }
}

}  // namespace fnls
