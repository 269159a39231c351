// Each property of a source is an identity Σ_j q_j A_j = 0 between formulas A_j, for unknown real numbers q_j. In the
// normal form of a FieldAlgebra it holds monomial by monomial, and so becomes a list of linear relations for the q_j.
#include "equation/source_structure.hpp"

#include <numeric>

#include "equation/coefficients.hpp"
#include "equation/source_formula.hpp"
#include "formula/expression.hpp"
#include "formula/field_expansion.hpp"
#include "support/array.hpp"
#include "support/text.hpp"

namespace fnls {
namespace {

using Charges = PhaseSymmetries::Charges;
using FieldSum = FieldAlgebra::Sum;
using Variable = FieldAlgebra::Variable;
/// Several formulas, such as one for each component.
using Sums = std::vector<FieldSum>;

/// Returns independent relations for the q with Σ_j q_j lists[j] = 0, which must hold for each entry of the lists.
std::vector<Charges> relations_between(const std::vector<Sums>& lists) {
  std::map<std::pair<std::size_t, FieldAlgebra::Monomial>, std::vector<Complex>> coefficients;
  for (std::size_t j = 0; j < lists.size(); ++j) {
    for (std::size_t entry = 0; entry < lists[j].size(); ++entry) {
      for (const auto& [monomial, coefficient] : lists[j][entry])
        coefficients.try_emplace({entry, monomial}, lists.size()).first->second[j] = coefficient;
    }
  }
  std::vector<Charges> relations;
  PhaseSymmetries solutions(lists.size());
  const auto add = [&](Charges relation) {
    double largest = 0;
    for (const double factor : relation) largest = std::max(largest, std::abs(factor));
    if (largest == 0) return;
    for (double& factor : relation) factor /= largest;
    const std::size_t before = solutions.count();
    solutions.require(relation);
    if (solutions.count() < before) relations.push_back(std::move(relation));
  };
  for (const auto& of_monomial : coefficients) {
    add(each(of_monomial.second, [](Complex z) { return z.real(); }));
    add(each(of_monomial.second, [](Complex z) { return z.imag(); }));
  }
  return relations;
}

/// The source in the normal form of one algebra, and the formulas from which its properties follow.
struct ExpandedSource {
  explicit ExpandedSource(FieldAlgebra::Rules rules) : algebra(rules) {}

  FieldSum field(std::size_t c) { return algebra.variable(Variable::field, c); }
  /// An arbitrary change of component c. It is one more field.
  FieldSum change(std::size_t c) { return field(s.size() + c); }

  Sums derivative(const FieldAlgebra::Variation& variation) {
    return each(s, [&](const FieldSum& of_component) { return algebra.derivative(of_component, variation); });
  }

  /// Returns the derivative of S as each field changes by its entry of `changes`.
  Sums derivative_along(const Sums& changes) {
    return derivative([&](Variable kind, std::size_t c) {
      if (kind == Variable::field) return changes[c];
      return kind == Variable::conjugate_field ? algebra.conjugate(changes[c]) : FieldSum();
    });
  }

  /// Returns, for each component c, what S changes by as the phase of u_c turns, beyond the same turn of S_c.
  std::vector<Sums> phase_defects() {
    std::vector<Sums> defects;
    for (std::size_t c = 0; c < s.size(); ++c) {
      Sums changes(s.size());
      changes[c] = FieldAlgebra::sum({}, field(c), imaginary_unit);
      Sums& defect = defects.emplace_back(derivative_along(changes));
      defect[c] = FieldAlgebra::sum(std::move(defect[c]), s[c], -imaginary_unit);
    }
    return defects;
  }

  /// Returns minus what the coefficients and symbols of S change by under ∂_a, or for b ≠ a under x_a ∂_b - x_b ∂_a.
  Sums motion_defect(std::size_t a, std::size_t b) {
    return derivative([&](Variable kind, std::size_t axis) {
      if (a == b) return kind == Variable::coordinate && axis == a ? algebra.constant(-1) : FieldSum();
      if (kind != Variable::coordinate && kind != Variable::wavenumber) return FieldSum();
      if (axis == a) return algebra.variable(kind, b);
      return axis == b ? FieldAlgebra::sum({}, algebra.variable(kind, a), -1) : FieldSum();
    });
  }

  /// Returns the functional derivatives of ∫ a by the conjugates of the components.
  Sums gradient(const FieldSum& a) {
    std::map<std::size_t, FieldSum> by_field = algebra.gradient(a);
    Sums by_component(s.size());
    for (std::size_t c = 0; c < s.size(); ++c) by_component[c] = std::move(by_field[c]);
    return by_component;
  }

  /// The mass of u_c changes at twice the rate ∫ Im(ū_c S_c). Returns formulas that all vanish only if that integral
  /// does: its gradient, and its constant part.
  Sums mass_defect(std::size_t c) {
    const FieldSum rate = algebra.imaginary_part(algebra.product(algebra.conjugate(field(c)), s[c]));
    Sums defect = gradient(rate);
    FieldSum& constant_part = defect.emplace_back();
    for (const auto& term : rate) {
      const FieldAlgebra::Degrees own = algebra.degrees(term.first);
      if (own.lowest == 0 && own.highest == 0) constant_part.insert(term);
    }
    return defect;
  }

  /// Returns positive or negative numbers w, as near to 1 as may be, for which w_c S_c is a gradient. By Helmholtz's
  /// condition it is one if its derivative is symmetric.
  std::optional<std::vector<double>> factors_of_energy() {
    Sums changes;
    for (std::size_t c = 0; c < s.size(); ++c) changes.push_back(change(c));
    const Sums slopes = derivative_along(changes);
    std::vector<Sums> asymmetries;
    for (std::size_t c = 0; c < s.size(); ++c) {
      // The gradient of Re(conj(change) · S) is the transpose of S's derivative, applied to the change.
      const FieldSum work = algebra.product(algebra.conjugate(changes[c]), s[c]);
      Sums& transposed = asymmetries.emplace_back(gradient(FieldAlgebra::sum(work, algebra.conjugate(work))));
      transposed[c] = FieldAlgebra::sum(std::move(transposed[c]), slopes[c], -1);
    }
    PhaseSymmetries solutions(s.size());
    for (const Charges& relation : relations_between(asymmetries)) solutions.require(relation);
    // The basis is in echelon form, so its sum is a list of ones whenever that is a solution.
    const std::vector<double> factors = solutions.of_components(std::vector<double>(solutions.count(), 1));
    if (contains(factors, 0.0)) return std::nullopt;
    return factors;
  }

  FieldAlgebra algebra;
  Sums s;
};

FieldAlgebra::Rules rules_on_grid(const Problem& problem) {
  FieldAlgebra::Rules rules;
  rules.periodic = is_periodic(problem) && !problem.shape;
  return rules;
}

/// Tries the weights that hold K, for the components whose source is a sum of filters. Between walls a multiplier does
/// not undo its inverse, and a potential or a medium does not commute with one.
std::optional<EnergyWeights> weights_with_kinetic(ExpandedSource& source, const Problem& problem) {
  if (!is_periodic(problem) || problem.medium || problem.shape) return std::nullopt;
  std::vector<bool> holds_kinetic(source.s.size());
  for (std::size_t c = 0; c < source.s.size(); ++c) {
    const Component own = component_of(problem, c);
    const auto* symbol = own.dispersion.target<SymbolFormula>();
    if (symbol == nullptr || !symbol->is_known_real() || symbol->uses_time() || own.potential) continue;
    if (source.s[c].empty() || !source.algebra.is_filtered(source.s[c])) continue;
    holds_kinetic[c] = true;
    source.s[c] =
        source.algebra.filter(expanded(source.algebra, own.dispersion, problem.grid.size(), "K"), source.s[c]);
  }
  if (!contains(holds_kinetic, true)) return std::nullopt;
  const std::optional<std::vector<double>> factors = source.factors_of_energy();
  if (!factors) return std::nullopt;
  return EnergyWeights{*factors, holds_kinetic};
}

/// Whether the equation has a term whose energy cannot be shared out among the components, and so takes no weights.
bool has_shared_energy(const Problem& problem) {
  const bool is_nonlinear = problem.rho != 0 || has(problem, &Component::nonlinearity);
  return is_nonlinear || !problem.coupling.empty() || problem.rotation != 0 || problem.sources.size() > 1;
}

/// The energy is the integral of the source along the ray from zero to the fields, which must converge unless the
/// source is homogeneous.
bool has_integral_along_ray(const FieldAlgebra::Degrees& degrees) {
  return degrees.lowest > -1 || (degrees.lowest == degrees.highest && degrees.lowest != -1);
}

}  // namespace

bool EnergyWeights::are_one() const {
  return !contains(holds_kinetic, true) && std::all_of(factors.begin(), factors.end(), [](double w) { return w == 1; });
}

SourceStructure::SourceStructure(const Problem& problem, std::size_t components)
    : components_(components), dimension_(problem.grid.size()) {
  examine_on_grid(problem);
  if (!too_long) examine_in_continuum(problem);
}

void SourceStructure::attempt(FieldAlgebra& algebra, const std::function<void()>& proof) try {
  algebra.restart_count();
  proof();
} catch (const FieldAlgebra::TooLong&) {
  too_long = true;
}

// Searches for states and schemes in time rely on these properties down to rounding, so they must hold on any grid.
void SourceStructure::examine_on_grid(const Problem& problem) {
  const FieldFormula formula = source_formula_of(problem)->for_components(components_);
  ExpandedSource source(rules_on_grid(problem));
  FieldAlgebra& algebra = source.algebra;
  attempt(algebra, [&] { source.s = expanded(algebra, formula); });
  if (source.s.empty()) return;

  // Only the monomials count, so their coefficients are left out, lest those of two components cancel.
  FieldSum monomials;
  for (const FieldSum& of_component : source.s) monomials.insert(of_component.begin(), of_component.end());
  degrees = monomials.empty() ? FieldAlgebra::Degrees{1, 1, true} : algebra.degrees(monomials);
  attempt(algebra, [&] {
    const std::vector<Charges> relations = relations_between(source.phase_defects());
    phase_relations_ = relations;
    const auto lets_all_turn_alike = [](const Charges& relation) {
      PhaseSymmetries alike(1);
      alike.require({std::accumulate(relation.begin(), relation.end(), 0.0)});
      return alike.count() == 1;
    };
    const bool is_written_as_linear = formula.part(Part::nonlinear).is_zero() && formula.part(Part::forcing).is_zero();
    linear = is_written_as_linear && is_real_linear() &&
             std::all_of(relations.begin(), relations.end(), lets_all_turn_alike);
  });
  if (formula.white_count > 0 || !has_integral_along_ray(degrees)) return;
  attempt(algebra, [&] {
    const std::optional<std::vector<double>> factors = source.factors_of_energy();
    energy = factors ? EnergyWeights{*factors, std::vector<bool>(components_)} : weights_with_kinetic(source, problem);
    if (energy && !energy->are_one() && has_shared_energy(problem)) energy.reset();
  });
}

// The grid keeps these properties as far as it resolves the fields. The derivative NLS keeps its mass only so.
void SourceStructure::examine_in_continuum(const Problem& problem) {
  FieldAlgebra::Rules rules = rules_on_grid(problem);
  rules.chain_rule = true;
  ExpandedSource source(rules);
  FieldAlgebra& algebra = source.algebra;
  attempt(algebra, [&] { source.s = expanded(algebra, source_formula_of(problem)->for_components(components_)); });
  if (source.s.empty()) return;

  if (is_gradient()) {
    mass_relations_ = phase_relations_;  // This is Noether's theorem.
  } else {
    attempt(algebra, [&] {
      std::vector<Sums> defects;
      for (std::size_t c = 0; c < components_; ++c) defects.push_back(source.mass_defect(c));
      mass_relations_ = relations_between(defects);
    });
  }
  attempt(algebra, [&] {
    std::vector<Sums> defects = source.phase_defects();
    defects.emplace_back();
    for (std::size_t a = 0; a < dimension_; ++a) {
      for (std::size_t b = a; b < dimension_; ++b) {
        defects.back() = source.motion_defect(a, b);
        motion_relations_[a][b] = relations_between(defects);
      }
    }
  });
}

void SourceStructure::apply(const Relations& relations, PhaseSymmetries& symmetries) {
  if (!relations) {
    symmetries.restrict_to({});
    return;
  }
  for (const Charges& relation : *relations) symmetries.require(relation);
}

void SourceStructure::restrict_combined(const Motion& motion, PhaseSymmetries& combined) const {
  apply(motion_relations_[motion.axis][motion.second_axis.value_or(motion.axis)], combined);
}

bool SourceStructure::commutes_with(const Motion& motion) const {
  PhaseSymmetries combined(components_ + 1);
  for (std::size_t c = 0; c < components_; ++c) combined.exclude(c);
  restrict_combined(motion, combined);
  return combined.count() == 1;
}

bool SourceStructure::is_uniform() const {
  for (std::size_t a = 0; a < dimension_; ++a) {
    if (!commutes_with(Motion::shift(static_cast<int>(a)))) return false;
  }
  return true;
}

double weight_in_energy(const SourceStructure* source, std::size_t c) {
  if (source == nullptr || !source->energy) return 1;
  return source->energy->holds_kinetic[c] ? 0 : source->energy->factors[c];
}

std::optional<int> SourceStructure::polynomial_degree() const {
  if (!degrees.polynomial) return std::nullopt;
  return static_cast<int>(degrees.highest);
}

std::shared_ptr<const SourceStructure> source_structure_of(const Problem& problem, std::size_t components) {
  if (source_formula_of(problem) == nullptr) return nullptr;
  return std::make_shared<SourceStructure>(problem, components);
}

}  // namespace fnls
