// The shifts, turns and stretches that leave the equation as it is. Walls and the grid break them slightly. All act on
// stacks of fields, and are collective.
#pragma once

#include "equation/equation.hpp"

namespace fnls {

/// How u changes under each of them, where it does change. They fade out towards the walls.
std::vector<Field> symmetry_generators(Equation& equation, const Field& u);

/// Of the mass of all components.
Point centre_of(const Equation& equation, const Field& u);
/// The shift, in cells and along the axes that nothing depends on, which takes the centre of mass to the middle of the
/// box; or on a periodic box to the nearest point.
Point way_to_rest(Equation& equation, const Field& u);
void translate(Equation& equation, Field& u, const Point& cells);

}  // namespace fnls
