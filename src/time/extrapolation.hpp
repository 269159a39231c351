// First guesses for the implicit schemes' solves.
#pragma once

#include "equation/level.hpp"

namespace fnls {

/// The polynomial in time through up to three levels. Times are in units of the step.
struct Extrapolation {
  std::array<const Level*, 3> levels;
  std::array<double, 3> times;
  /// How many of the levels it passes through.
  int count;

  /// Sets u and its product with K in one component of `guess`, which may be one of the levels.
  void evaluate(double time, std::size_t component, Level& guess) const;
};

/// Returns the polynomial through those of the levels n, n - 1 and n - 2 that exist. Level n lies at time 0.
Extrapolation through_history(const std::vector<Level>& history, Index n);

}  // namespace fnls
