#pragma once

#include "equation/equation.hpp"

namespace fnls {

class FieldEvaluator;

/// The map of a problem at work: it knows when it is next due, and makes the new fields.
class PeriodicMap {
 public:
  /// Collective.
  explicit PeriodicMap(Equation& equation);
  ~PeriodicMap();
  /// Returns its memory in complex fields.
  static double fields_needed(const Problem& problem, std::size_t components);
  /// Throws bad_input unless the steps from this time on can land on every multiple of the problem's period.
  static void require_landing(const Problem& problem, double start_time);

  /// Makes the first multiple of the period after this time the next to come. A run never applies a map at its start.
  void skip_to(double time);
  /// Returns where an adaptive step must end that would otherwise end at `stop`.
  double limit(double stop) const;
  /// Whether a step that has ended at this time has reached the next map.
  bool is_due(double time) const;
  /// Collective. Returns what the next map makes of a level, measured by the equation. It lasts until the next call.
  /// This allocates nothing, and throws solve_failed unless the new fields are finite.
  const Level& apply(const Level& level);

 private:
  /// Fixed steps land on a multiple up to rounding errors, which are far below this.
  double slack() const { return is_adaptive(equation_.problem) ? 0 : equation_.problem.dt / 2; }
  void apply_callback(const Level& level);

  Equation& equation_;
  /// It is null for a callback.
  std::unique_ptr<FieldEvaluator> evaluator_;
  Level mapped_;
  double next_time_ = 0;
};

}  // namespace fnls
