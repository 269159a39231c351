#pragma once

#include "equation/equation.hpp"

namespace fnls {

/// Collective. Stores each component's slope ∂u/∂t = -i(Ku + Wu + S) at this time, without any noise, in place of its
/// product with K. `densities` is work space from Equation::make_densities().
void store_slopes(Equation& equation, double time, Densities& densities, Level& level);

}  // namespace fnls
