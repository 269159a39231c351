#pragma once

#include "equation/equation.hpp"

namespace fnls {

struct Well {
  Point centre;
  double width;  ///< the standard deviation of the density of the Gaussian that suits the well best
};

/// Collective. Returns the wells of a landscape() that may hold the lowest state of component c, the likeliest first.
/// There is at least one, and they are the same on any number of ranks.
///
/// Whatever the nonlinearity, the best Gaussian of a given width lies where V, smoothed over that width, is least. So
/// the wells are the lowest few minima of V at every width, from the grid's to the box's.
std::vector<Well> find_wells(Equation& equation, std::size_t c, const Reals& heights);

}  // namespace fnls
