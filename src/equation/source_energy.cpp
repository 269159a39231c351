#include "equation/source_energy.hpp"

namespace fnls {
namespace {

/// The points of the rules for a source that is no polynomial.
constexpr std::array points_of_rules{14, 26, 50, 96};
/// The next rule is taken while the two highest Legendre coefficients are above this share of the integrand. The error
/// is about its square.
constexpr double largest_unresolved_part = 1e-5;
/// A rule this short is good to a few digits, which will do on a stretch that has a negligible share of the energy.
constexpr int rough_points = 3;
constexpr double negligible_share = 1e-12;

// The variable is the square root of s, in which powers and logarithms are smooth enough at 0.
template <class Integrand>
SourceEnergy::RayIntegral along_ray(const GaussRule& rule, const Integrand& integrand) {
  SourceEnergy::RayIntegral ray;
  for (const auto& [root, weight, highest_two] : rule.nodes) {
    const double part = 2 * root * weight * integrand(root * root);
    ray.value += part;
    ray.size += std::abs(part);
    for (const int k : {0, 1}) ray.highest_coefficients[k] += part * highest_two[k];
  }
  return ray;
}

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

bool SourceEnergy::RayIntegral::is_resolved() const {
  return std::abs(highest_coefficients[0]) + std::abs(highest_coefficients[1]) <= largest_unresolved_part * size;
}

SourceEnergy::SourceEnergy(const FieldFormula& formula, const FieldEvaluator& value, const TermContext& context)
    : grid_(context.grid), degrees_(context.source_structure->degrees), rough_rule_(rough_points), sums_(1) {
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
    rules_ = each(points_of_rules, [](int points) { return GaussRule(points); });
    is_pointwise_ = !formulas.work.depends().nonlocal;
    if (is_pointwise_) rough_integrals_.resize(divide_up(grid_.local_points(), Block::longest));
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

double SourceEnergy::integrand_on_stretch(const Level& level, Index first, Index count, double s) {
  Densities::Starts fields{};
  for (std::size_t c = 0; c < level.size(); ++c) {
    set_scaled(2 * count, s, parts(&level[c].u[first]), parts(scaled_[c].u.data()));
    fields[c] = scaled_[c].u.data();
  }
  return 2 * work_.value().sum_on_stretch(fields, first, count).real() / s;
}

double SourceEnergy::integral_on_whole_grid(const Level& level) {
  RayIntegral ray;
  for (const GaussRule& rule : rules_) {
    ray = along_ray(rule, [&](double s) { return integrand(level, s); });
    RayIntegral of_all_ranks = ray;
    reduce(grid_.comm(), of_all_ranks, MPI_SUM);
    if (of_all_ranks.is_resolved()) break;
  }
  return ray.value;
}

double SourceEnergy::integral_by_stretches(const Level& level) {
  work_.value().prepare();
  const auto on_stretch = [&](const GaussRule& rule, Index first, Index count) {
    return along_ray(rule, [&](double s) { return integrand_on_stretch(level, first, count, s); });
  };
  double size = 0;
  in_stretches(grid_.local_points(), Block::longest, [&](Index first, Index count) {
    rough_integrals_[first / Block::longest] = on_stretch(rough_rule_, first, count);
    size += rough_integrals_[first / Block::longest].size;
  });
  const double size_a_point = global_sum(grid_.comm(), size) / static_cast<double>(grid_.points());
  double integral = 0;
  in_stretches(grid_.local_points(), Block::longest, [&](Index first, Index count) {
    RayIntegral ray = rough_integrals_[first / Block::longest];
    const bool is_negligible = ray.size <= negligible_share * size_a_point * static_cast<double>(count);
    for (std::size_t k = 0; k < rules_.size() && !is_negligible; ++k) {
      ray = on_stretch(rules_[k], first, count);
      if (ray.is_resolved()) break;
    }
    integral += ray.value;
  });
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
    sums.source += is_pointwise_ ? integral_by_stretches(level) : integral_on_whole_grid(level);
  }
}

}  // namespace fnls
