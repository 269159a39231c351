#pragma once

#include "equation/coefficients.hpp"
#include "equation/density_dependence.hpp"
#include "equation/wavenumbers.hpp"

namespace fnls {

class Equation;

/// What a search for states needs to know of an equation. It is the same on every rank.
struct Traits : DensityDependence {
  /// Collective. Equation::traits() keeps the result.
  explicit Traits(const Equation& equation);

  /// It is known that nothing depends on the position.
  bool uniform;
  /// The lowest state is known to have no phase and no sign.
  bool positive;
  /// Each component's f where there is no density, at the point of the grid where its modulus is largest.
  std::vector<double> at_zero;
};

/// Whether the problem has a potential, a rotation, a medium or a shape, each of which may depend on the position.
bool has_linear_pattern(const Problem& problem);

}  // namespace fnls
