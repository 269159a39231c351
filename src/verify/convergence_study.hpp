#pragma once

#include "support/standard.hpp"

namespace fnls {

/// What -convergence asks for.
struct ConvergenceStudy {
  bool halves_step = false;
  bool halves_spacing = false;
  /// The number of levels whose errors are measured. The user's own run is the first.
  Index levels = 4;

  bool wanted() const { return halves_step || halves_spacing; }
};

}  // namespace fnls
