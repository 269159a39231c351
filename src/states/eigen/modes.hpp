#pragma once

#include "states/linearisation.hpp"

namespace fnls {

struct Modes {
  /// By their real parts, and of equal ones the growing first.
  std::vector<Complex> levels;
  /// Stacks of mass 1.
  std::vector<Field> fields;
  /// The largest of ‖(H - level) u‖ / ‖u‖, over the levels' scale.
  double residual = 0;
  Index solves = 0, krylov_iterations = 0;
};

/// Collective. The lowest eigenpairs of the linear part, H = K + V - κ - ΩL_z.
Modes find_modes(Linearisation& linear, std::size_t count);

}  // namespace fnls
