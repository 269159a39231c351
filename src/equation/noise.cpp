#include "equation/noise.hpp"

#include "equation/equation.hpp"
#include "equation/source_formula.hpp"
#include "formula/phase_dependence.hpp"
#include "formula/white_parts.hpp"
#include "fourier/multipliers.hpp"
#include "fourier/turn_phase.hpp"
#include "support/errors.hpp"

namespace fnls {
namespace {

/// The midpoint rule keeps the masses as well as it is solved, so it is solved to a few roundings of a transform.
constexpr double midpoint_tolerance = 1e-14;
/// An iteration that leaves more than this share of the last change is slower than two steps of half the length.
constexpr double slow_contraction = 0.4;
/// A noise that needs more steps than this in one flow turns the field by hundreds of radians in a step.
constexpr Index most_midpoint_steps = 1024;

/// Whether N_c = A_c + G_c u_c, with no fields in A and G.
bool has_exact_flow(const FieldFormula& noise) {
  if (!noise.part(Part::nonlinear).is_zero()) return false;
  const FieldFormula linear = noise.part(Part::linear);
  for (std::size_t c = 0; c < linear.components; ++c) {
    if (!sees_only_density(linear, c)) return false;
  }
  return true;
}

/// Returns G for the formulas G_c u_c.
FieldFormula factors_of(const FieldFormula& linear) {
  Builder builder(linear.program);
  StepMap ones;
  for (std::size_t c = 0; c < linear.components; ++c)
    ones[builder.input(linear.number_of({FieldInput::Kind::field, c}))] = builder.constant(1);
  const Steps results = substituted(builder, linear.results, ones);
  return linear.with(builder, results);
}

/// Returns the noise of the problem's source, if it has any.
std::optional<FieldFormula> noise_formula(const Problem& problem, std::optional<std::size_t> components) {
  if (!has_white_noise(problem)) return std::nullopt;
  const SourceFormula* source = source_formula_of(problem);
  return noise_of(components ? source->for_components(*components) : source->listed());
}

}  // namespace

Noise::Noise(const TermContext& context, const FieldFormula& formula)
    : grid_(context.grid),
      structure_(*context.source_structure),
      white_(grid_, context.transform, axes_of(source_formula_of(context.problem)->problem),
             source_formula_of(context.problem)->seed, formula.white_count, context.problem.dt),
      fills_grid_(has_unfiltered_white(formula)) {
  const FieldFormula additive = formula.part(Part::forcing);
  if (has_exact_flow(formula)) {
    make_evaluator(addend_, additive, context);
    make_evaluator(factor_, factors_of(formula.part(Part::linear)), context);
  } else {
    make_evaluator(general_, formula, context);
    midpoint_ = zero_level(context.components, grid_.local_points());
  }
  if (factor_ || general_) values_.assign(context.components, Field(grid_.local_points()));
  properties.steady = false;
  properties.may_fail = true;
  properties.drives = !additive.is_zero();
  properties.gain_or_loss = !structure_.is_gradient();
  properties.knows_invariants = true;
}

void Noise::make_evaluator(std::optional<FieldEvaluator>& evaluator, const FieldFormula& formula,
                           const TermContext& context) {
  if (formula.is_zero()) return;
  evaluator.emplace(formula, grid_, context.transform, context.medium_and_shape);
}

void Noise::flow(Level& level, const TimeInterval& interval) {
  last_interval_ = interval;
  white_.draw(interval);
  for (std::optional<FieldEvaluator>* evaluator : {&addend_, &factor_, &general_}) {
    if (!*evaluator) continue;
    for (std::size_t k = 0; k < white_.count(); ++k) (*evaluator)->set_white(k, white_.values(k));
    (*evaluator)->set_time(interval.middle());
  }
  if (general_) {
    take_midpoint_steps(level, interval.length);
    return;
  }
  // Beside a factor, the addend comes in two halves, which keeps Stratonovich's sense if both hold the same noise.
  const Complex weight = -imaginary_unit * (factor_ ? interval.length / 2 : interval.length);
  const Targets fields = targets_of(level, &FieldWithProduct::u);
  if (addend_) addend_->add_to(weight, fields);
  if (!factor_) return;
  multiply(level, interval.length);
  if (addend_) addend_->add_to(weight, fields);
}

/// Multiplies each field by exp(-i G length).
void Noise::multiply(Level& level, double length) {
  factor_->write_to(targets_of(values_));
  LocalTerm rate;
  Densities::Values excess;
  for (std::size_t c = 0; c < level.size(); ++c) {
    in_stretches(grid_.local_points(), Densities::longest, [&](Index first, Index count) {
      const double* const factor = parts(&values_[c][first]);
      bool is_real = true;
      for (Index j = 0; j < count; ++j) {
        rate.real[j] = factor[2 * j];
        rate.imaginary[j] = factor[2 * j + 1];
        is_real &= rate.imaginary[j] == 0;
      }
      Complex* const u = &level[c].u[first];
      turn_phase(count, u, rate.real.data(), length, 1, u);
      if (is_real) return;
      growth_over(count, rate.imaginary.data(), length, excess.data());
      grow(count, u, excess.data(), u);
    });
  }
}

void Noise::take_midpoint_steps(Level& level, double length) {
  Index steps = 1;
  Index taken = 0;
  while (taken < steps) {
    if (take_midpoint_step(level, length / static_cast<double>(steps))) {
      ++taken;
      continue;
    }
    steps *= 2;
    taken *= 2;
    if (steps <= most_midpoint_steps) continue;
    throw solve_failed("the white() of -source changes the field too much in a step; use a smaller -ts_dt, or ",
                       "smooth the noise with filter()");
  }
}

// The implicit midpoint rule keeps every quadratic invariant. Its midpoint m solves m = u - i N(m) length / 2.
bool Noise::take_midpoint_step(Level& level, double length) {
  const Index points = grid_.local_points();
  for (std::size_t c = 0; c < level.size(); ++c) midpoint_[c].u = level[c].u;
  double last_change = INFINITY;
  while (true) {
    for (std::size_t c = 0; c < level.size(); ++c) values_[c] = level[c].u;
    general_->set_fields(midpoint_);
    general_->add_to(-imaginary_unit * length / 2.0, targets_of(values_));
    struct {
      double change = 0;
      double midpoint = 0;
    } squares;
    for (std::size_t c = 0; c < level.size(); ++c) {
      std::swap(midpoint_[c].u, values_[c]);
      const double* const midpoint = parts(midpoint_[c].u.data());
      double* const difference = parts(values_[c].data());
      add_scaled(2 * points, -1, midpoint, difference);
      squares.change += dot(2 * points, difference, difference);
      squares.midpoint += dot(2 * points, midpoint, midpoint);
    }
    reduce(grid_.comm(), squares, MPI_SUM);
    const double change = std::sqrt(squares.change);
    if (change <= midpoint_tolerance * std::sqrt(squares.midpoint)) break;
    if (!(change < slow_contraction * last_change)) return false;
    last_change = change;
  }
  for (std::size_t c = 0; c < level.size(); ++c) {
    double* const u = parts(level[c].u.data());
    set_sum(2 * points, 2, parts(midpoint_[c].u.data()), -1, u, u);
  }
  return true;
}

void Noise::report_failure() {
  for (std::optional<FieldEvaluator>* evaluator : {&addend_, &factor_, &general_}) {
    if (*evaluator) (*evaluator)->report_failure();
  }
}

std::unique_ptr<Term> noise_term(const TermContext& context) {
  const std::optional<FieldFormula> formula = noise_formula(context.problem, context.components);
  if (!formula || formula->is_zero()) return nullptr;
  return std::make_unique<Noise>(context, *formula);
}

double fields_for_noise(const Problem& problem, std::size_t components) {
  const std::optional<FieldFormula> formula = noise_formula(problem, components);
  if (!formula) return 0;
  constexpr double of_flow = 2;      // These are the values of the formula, and the midpoint.
  constexpr double of_estimate = 4;  // These are two levels with their products.
  return WhiteNoise::fields_needed(formula->white_count) + (of_flow + of_estimate) * static_cast<double>(components);
}

bool noise_fills_grid(const Equation& equation) {
  return equation.noise() != nullptr && equation.noise()->fills_grid();
}

bool has_unfiltered_noise(const Problem& problem) {
  const std::optional<FieldFormula> formula = noise_formula(problem, std::nullopt);
  return formula && has_unfiltered_white(*formula);
}

std::optional<double> order_with_noise(const Problem& problem) {
  const std::optional<FieldFormula> formula = noise_formula(problem, std::nullopt);
  if (!formula || formula->is_zero()) return std::nullopt;
  const bool is_of_one_kind = formula->part(Part::forcing).is_zero() || formula->part(Part::linear).is_zero();
  return has_exact_flow(*formula) && is_of_one_kind ? 1 : 0.5;
}

}  // namespace fnls
