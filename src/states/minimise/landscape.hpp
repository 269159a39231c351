#pragma once

#include "equation/equation.hpp"

namespace fnls {

/// Collective. Returns the landscape in which component c lies, at this rank's points: the chosen terms of W_c, less
/// their least value anywhere. The linear terms include a cost for a medium and for the outside of a shape.
///
/// f is taken at a middling density of that component alone, and counts as zero where it has no value there. So a
/// landscape only suggests where a state may lie, and decides no property of the equation.
Reals landscape(const Equation& equation, std::size_t c, Equation::Terms terms);

}  // namespace fnls
