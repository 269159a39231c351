// The term S that a formula gives, as with -source. Its part with white() is a term of its own, in noise.cpp.
#include "equation/source_energy.hpp"
#include "equation/source_flow.hpp"
#include "equation/source_formula.hpp"
#include "equation/source_rate.hpp"
#include "formula/white_parts.hpp"

namespace fnls {
namespace {

class FormulaSource : public FieldTerm {
 public:
  FormulaSource(FieldFormula formula, const TermContext& context)
      : FieldTerm({"source", &Energies::source}),
        formula_(std::move(formula)),
        structure_(*context.source_structure),
        grid_(context.grid),
        value_(formula_, grid_, context.transform, context.medium_and_shape),
        flows_(context.components, [this](const Densities::Starts& fields, Index first, Index count,
                                          const Targets& values) { value_.on_stretch(fields, first, count, values); }) {
    properties.steady = !formula_.depends().time;
    // A linear term needs a rate that holds for the whole run. So a forcing, a source with conj(), and a linear source
    // that depends on t all count as nonlinear.
    properties.nonlinear = !structure_.linear || !properties.steady;
    properties.may_fail = true;
    properties.drives = !formula_.part(Part::forcing).is_zero();
    properties.has_energy = structure_.energy.has_value();
    properties.gain_or_loss = !structure_.is_gradient();
    properties.knows_invariants = true;
    properties.degree = structure_.polynomial_degree();
    if (structure_.energy) energy_.emplace(formula_, value_, context);
    find_rates();
  }

  void move_to(double time) override {
    time_ = time;
    value_.set_time(time);
  }

  void add_value(const Level& level, Complex factor, const Targets& sums) override {
    value_.set_fields(level);
    value_.add_to(factor, sums);
  }

  bool gives_stretches() const override { return true; }

  void begin_stretches(const Level& level) override {
    value_.set_fields(level);
    value_.prepare();
  }

  void add_on_stretch(Index first, Index count, Complex factor, const Targets& sums) override {
    value_.add_on_stretch(first, count, factor, sums);
  }

  void linearise(const Level& state) override {
    if (!properties.nonlinear) return;
    if (!derivative_) {
      FieldFormula derivative = formula_.derivative();
      derivative.name = "the derivative of " + formula_.name;
      derivative_.emplace(derivative, value_);
      state_.resize(state.size());
    }
    for (std::size_t c = 0; c < state.size(); ++c) state_[c].u = state[c].u;
    derivative_->set_time(time_);
    derivative_->set_fields(state_);
  }

  void add_derivative(const Level& change, const Targets& sums) override {
    if (!properties.nonlinear) {
      add_value(change, 1, sums);
      return;
    }
    derivative_->set_change(change);
    derivative_->add_to(1, sums);
  }

  double largest_rate(const Level& level) override {
    if (!changing_rate_) return 0;
    changing_rate_->set_time(time_);
    changing_rate_->set_fields(level);
    return changing_rate_->largest();
  }

  void add_integrals(const Level& level, FieldIntegrals& integrals) override {
    if (energy_) energy_->add(level, time_, integrals.energy);
  }

  std::unique_ptr<PointwiseFlow> make_flow() override { return formula_.depends().nonlocal ? nullptr : flows_.make(); }

  void report_failure() override {
    value_.report_failure();
    if (derivative_) derivative_->report_failure();
  }

  void check_declarations(const Level& level) override { add_value(level, 1, Targets{}); }

  void restrict_phases(PhaseSymmetries& phases) const override { structure_.restrict_phases(phases); }
  void restrict_masses(PhaseSymmetries& masses) const override { structure_.restrict_masses(masses); }

  bool commutes_with(const Motion& motion, const Level& /*level*/) const override {
    return structure_.commutes_with(motion);
  }

  void restrict_combined(const Motion& motion, const Level& /*level*/, PhaseSymmetries& combined) const override {
    structure_.restrict_combined(motion, combined);
  }

  /// The energy of a drive says nothing of a rate.
  double turning_rate(double /*peak_density*/, const Energies& per_unit_mass) const override {
    return properties.nonlinear && !properties.drives ? peak_rate_over_energy * std::abs(per_unit_mass.source) : 0;
  }

 private:
  /// A steady linear part has a rate once for all, which is among the bounds. That of the rest depends on the fields or
  /// on the time. Where a rate has no value it counts as zero.
  void find_rates() {
    const FieldFormula linear = formula_.part(Part::linear);
    const Dependence of_linear = linear.depends();
    if (of_linear.fields && !of_linear.time) {
      FieldEvaluator rate(rate_formula(linear, value_, grid_), value_);
      double& bound = of_linear.nonlocal ? bounds.derivatives : bounds.mixing;
      bound = global_max(grid_.comm(), rate.largest());
    }
    const FieldFormula rest = of_linear.time ? formula_ : formula_.part(Part::nonlinear);
    if (!rest.is_zero()) changing_rate_.emplace(rate_formula(rest, value_, grid_), value_);
  }

  const FieldFormula formula_;
  const SourceStructure& structure_;
  const Grid& grid_;
  double time_ = 0;
  FieldEvaluator value_;
  SourceFlows flows_;
  std::optional<SourceEnergy> energy_;
  std::optional<FieldEvaluator> changing_rate_;
  /// The derivative is taken at this copy of the fields. Both are made by the first call of linearise().
  std::optional<FieldEvaluator> derivative_;
  Level state_;
};

}  // namespace

std::unique_ptr<Term> formula_source_term(const TermContext& context) {
  const SourceFormula* source = source_formula_of(context.problem);
  if (source == nullptr) return nullptr;
  FieldFormula formula = drift_of(source->for_components(context.components));
  if (formula.is_zero()) return nullptr;
  return std::make_unique<FormulaSource>(std::move(formula), context);
}

}  // namespace fnls
