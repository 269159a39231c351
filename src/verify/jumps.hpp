#pragma once

#include "verify/trial.hpp"

namespace fnls {

/// How often the potential jumps in time, and by how much in all. Two runs can get a jump equally wrong, so comparing
/// them does not show it.
struct Jumps {
  double count = 0, height = 0;
};

/// The most that a scan finds at any of a few places in the box.
Jumps jumps_in_time(const TimeProblem& course, double density);

}  // namespace fnls
