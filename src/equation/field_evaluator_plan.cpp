// Setting up a FieldEvaluator: which steps are computed when, and where their values are kept.
#include "equation/field_evaluator.hpp"
#include "formula/sweep.hpp"

namespace fnls {
namespace {

constexpr std::size_t most_axes = 3;

bool is_fixed(const Dependence& on) { return !on.time && !on.fields && !on.change && !on.white; }

/// Turns each real(conj(a) * b) into one step. Energies and derivatives are full of them.
FieldFormula with_dot_products(FieldFormula formula) {
  std::vector<Program::Step>& steps = formula.program.steps;
  for (Program::Step& step : steps) {
    if (!applies(step, "real")) continue;
    const Program::Step& product = steps[step.arguments[0]];
    if (!applies(product, "*") || !applies(steps[product.arguments[0]], "conj")) continue;
    step.operation = find_operation("?dot", 2);
    step.arguments.fill(steps[product.arguments[0]].arguments[0]);
    step.arguments[1] = product.arguments[1];
  }
  return formula;
}

FieldFormula as_evaluated(const FieldFormula& formula, bool has_exterior) {
  const FieldFormula simple = formula.simplified();
  return with_dot_products(has_exterior ? simple.with_zero_exterior() : simple);
}

}  // namespace

FieldEvaluator::FieldEvaluator(const FieldFormula& formula, const Grid& grid, Transform& transform,
                               const MediumAndShape* medium_and_shape, Missing missing)
    : FieldEvaluator(formula, grid, transform, medium_and_shape, missing,
                     std::make_shared<Multipliers>(most_axes + formula.symbols.size())) {}

FieldEvaluator::FieldEvaluator(const FieldFormula& formula, const FieldEvaluator& sibling)
    : FieldEvaluator(formula, sibling.grid_, sibling.transform_, sibling.shape_, sibling.missing_,
                     sibling.multipliers_) {}

FieldEvaluator::FieldEvaluator(const FieldFormula& formula, const Grid& grid, Transform& transform,
                               const MediumAndShape* medium_and_shape, Missing missing,
                               std::shared_ptr<Multipliers> multipliers)
    : grid_(grid),
      transform_(transform),
      shape_(medium_and_shape != nullptr && on_any_rank(grid.comm(), !medium_and_shape->correction.empty())
                 ? medium_and_shape
                 : nullptr),
      missing_(missing),
      multipliers_(std::move(multipliers)),
      formula_(as_evaluated(formula, !grid.periodic() || shape_ != nullptr)),
      nodes_(formula_.program.steps.size()),
      white_(formula.white_count),
      checked_(2 * Block::longest) {
  const std::vector<Dependence> dependence = formula_.dependence();
  for (Id id = 0; id < nodes_.size(); ++id) nodes_[id].dependence = dependence[id];
  find_real_steps();
  std::vector<Kind> kinds = kinds_of(formula_);
  if (formula_.depends().position) break_points_ = break_points(grid_);
  // A point on a break has several limits, and a stored part would hold only one.
  for (Id id = 0; id < kinds.size() && !break_points_.empty(); ++id) {
    if (kinds[id] == Kind::stored) kinds[id] = formula_.program.steps[id].input ? Kind::input : Kind::pointwise;
  }
  for (const Id id : formula_.needed()) set_up(id, kinds[id]);
  plan_ = plan_for(formula_.results);
  for (const Id id : prepared_) {
    if (is_fixed(nodes_[id].dependence)) refresh(id);
  }
}

// A part that depends on the position alone is worth storing if it is a result, or enters a step that changes.
std::vector<FieldEvaluator::Kind> FieldEvaluator::kinds_of(const FieldFormula& formula) {
  const std::vector<Dependence> dependence = formula.dependence();
  std::vector<Kind> kinds(dependence.size(), Kind::pointwise);
  Steps used_again = formula.results;
  for (const Id id : formula.needed()) {
    const Program::Step& step = formula.program.steps[id];
    if (step.input) kinds[id] = Kind::input;
    if (!dependence[id].varies) kinds[id] = Kind::uniform;
    if (applies(step, "integral")) kinds[id] = Kind::integral;
    if (applies(step, "dx dy dz filter")) kinds[id] = Kind::multiplier;
    if (is_fixed(dependence[id])) continue;
    for (const Id argument : arguments_of(step)) used_again.push_back(argument);
  }
  std::size_t stored = 0;
  for (const Id id : used_again) {
    const bool is_computed_on_blocks = kinds[id] == Kind::pointwise || kinds[id] == Kind::input;
    if (!is_computed_on_blocks || !is_fixed(dependence[id]) || stored == Sweep::most_stored) continue;
    kinds[id] = Kind::stored;
    ++stored;
  }
  return kinds;
}

double FieldEvaluator::fields_kept(const FieldFormula& formula) {
  const std::vector<Kind> kinds = kinds_of(formula);
  const auto is_kept = [](Kind kind) { return kind == Kind::multiplier || kind == Kind::stored; };
  return static_cast<double>(std::count_if(kinds.begin(), kinds.end(), is_kept));
}

// A transform leaves rounding errors in the imaginary part of a real result, which max() and its like would refuse.
void FieldEvaluator::find_real_steps() {
  std::vector<ValueRange> ranges(nodes_.size());
  for (const Id id : formula_.needed()) {
    const Program::Step& step = formula_.program.steps[id];
    if (step.input) {
      const FieldInput::Kind kind = formula_.input_of(step).kind;
      const bool is_complex = kind == FieldInput::Kind::field || kind == FieldInput::Kind::change;
      ranges[id] = is_complex ? ValueRange::complex : ValueRange::real;
    } else if (step.operation == nullptr || step.operation->pointwise) {
      ranges[id] = range_of(formula_.program, step, ranges);
    } else {
      const bool is_real = nodes_[step.arguments[0]].known_real &&
                           (!applies(step, "filter") || keeps_fields_real(formula_.symbol_of(step), grid_));
      ranges[id] = is_real ? ValueRange::real : ValueRange::complex;
    }
    nodes_[id].known_real = ranges[id] != ValueRange::complex;
  }
}

void FieldEvaluator::set_up(Id id, Kind kind) {
  const Program::Step& step = formula_.program.steps[id];
  Node& node = nodes_[id];
  node.buffer.resize(2 * Block::longest);
  if (!break_points_.empty()) node.means.resize(2 * Block::longest);
  if (step.input) node.input = formula_.input_of(step);
  if (kind == Kind::stored) {
    node.plan = plan_for({id});
    node.stored_real.resize(grid_.local_points() + Block::lanes);
    node.stored_imaginary.resize(node.known_real ? 0 : node.stored_real.size());
  }
  if (kind == Kind::multiplier) {
    node.multiplier = &multiplier_of(formula_, step);
    node.transformed.resize(grid_.local_points());
  }
  if (kind == Kind::multiplier || kind == Kind::integral) node.plan = plan_for({step.arguments[0]});
  node.kind = kind;
  if (kind != Kind::pointwise && kind != Kind::input) prepared_.push_back(id);
}

Steps FieldEvaluator::plan_for(const Steps& goals) const {
  Steps plan = needed_for(formula_.program, goals, prepared_);
  const auto is_uniform = [&](Id id) { return !nodes_[id].dependence.varies; };
  plan.erase(std::remove_if(plan.begin(), plan.end(), is_uniform), plan.end());
  return plan;
}

const FieldMultiplier& FieldEvaluator::multiplier_of(const FieldFormula& formula, const Program::Step& step) const {
  const bool is_filter = applies(step, "filter");
  const int axis = step.operation->name.back() - 'x';
  std::unique_ptr<FieldMultiplier>& kept = multipliers_->at(is_filter ? most_axes + formula.symbol_number(step) : axis);
  if (kept) return *kept;
  if (is_filter) {
    kept = std::make_unique<Filter>(formula.symbol_of(step), "a filter's symbol in " + formula.name, grid_, transform_);
  } else {
    kept = make_derivative(axis, grid_, transform_);
  }
  return *kept;
}

}  // namespace fnls
