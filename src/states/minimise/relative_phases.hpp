#pragma once

#include "equation/equation.hpp"

namespace fnls {

/// Collective. Turns the phase of each component in turn to the eighth of a full turn that has the least energy. A
/// source may favour any phase, such as a second harmonic that is negative. Without a source it does nothing.
void choose_relative_phases(Equation& equation, Level& level);

}  // namespace fnls
