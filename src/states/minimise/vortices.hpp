// The starts with vortices, for a state that rotates.
#pragma once

#include "equation/equation.hpp"

namespace fnls {

struct VortexPattern {
  enum class Kind {
    lattice,          ///< a lattice with no vortex on the cloud's centre
    centred_lattice,  ///< a lattice with a vortex on the cloud's centre
    ring_current      ///< all vortices in the hole of a ring
  };

  Kind kind;
  /// How many steps the number of vortices lies above the one that is expected for the cloud. A step is one vortex, or
  /// several in a large lattice.
  int offset;
};

/// Returns the patterns that a search tries, in their order.
std::vector<VortexPattern> vortex_patterns();

/// Collective. Gives the moduli of the fields the phases and the cores of these vortices. Returns false, and changes
/// nothing, if the pattern does not suit the fields.
bool imprint_vortices(const Equation& equation, const VortexPattern& pattern, Level& level);

}  // namespace fnls
