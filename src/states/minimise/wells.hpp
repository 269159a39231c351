#pragma once

#include "equation/equation.hpp"

namespace fnls {

/// Collective. Those terms of W_c at this rank's points, less their least value anywhere. f is taken at a middling
/// density of that component alone, and counts as zero where it has no value there.
Reals landscape(const Equation& equation, std::size_t c, Equation::Terms terms);

struct Well {
  Point centre;
  double width;  ///< the standard deviation of the density of the Gaussian that suits it best
};

/// Collective. The places that may hold the lowest state, the likeliest first; the same on any number of ranks.
///
/// Whatever the nonlinearity, the best Gaussian of a given width lies where V, smoothed over that width, is least. So
/// these are the lowest few minima of V at every width, from the grid's to the box's.
std::vector<Well> find_wells(Equation& equation, std::size_t c, const Reals& potential);

double distance(const Point& a, const Point& b);

}  // namespace fnls
