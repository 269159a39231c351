#pragma once

#include "verify/refinement.hpp"

namespace fnls {

/// How often the potential jumps in time, and by how much in all. Two runs can get a jump equally wrong, so comparing
/// them does not show it.
struct Jumps {
  Index count = 0;
  double height = 0;
};

/// Scans the terms over the time of the run at a few points of the box, and returns the most that it finds at any. A
/// nonlinearity is taken at this density.
Jumps jumps_in_time(const TimeProblem& run, double density);

}  // namespace fnls
