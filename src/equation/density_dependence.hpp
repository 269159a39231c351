// How the nonlinearity depends on the densities, as far as the algebra of its formulas proves it. Nothing is known of
// an f that is no formula.
#pragma once

#include "support/standard.hpp"

namespace fnls {

/// Each member starts with the value that claims nothing.
struct DensityDependence {
  DensityDependence() = default;
  /// With a kernel, m is taken to be n times each of the `responses`, which are the extremes of the kernel's transform.
  DensityDependence(const Problem& problem, std::size_t components, const std::vector<double>& responses = {0});

  /// Somewhere an f may rise, or may fall, with its own density or with all densities together.
  bool attracts = true, repels = true;
  /// 1 if no f ever falls with its own density and one rises, -1 for the reverse, and 0 otherwise.
  int sign = 0;
  /// Each component is known to attract itself more than the others do.
  bool self_bound = false;
  /// Two components may repel each other more than themselves.
  bool immiscible = true;
  /// An f may depend on the position.
  bool patterned = true;
  /// The p for which every f is a constant plus a local term of degree p in the densities.
  std::optional<double> power;
};

/// Whether an f may change with the densities, in a run with this many components.
bool may_depend_on_density(const Problem& problem, std::size_t components);
/// The fewest components that a run with these formulas can have.
std::size_t fewest_components(const Problem& problem);

/// Whether the f_k are known to be the derivatives of one functional of the densities, given that a kernel is even.
bool nonlinearity_has_energy(const Problem& problem, std::size_t components);

}  // namespace fnls
