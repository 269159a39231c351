#pragma once

#include "equation/equation.hpp"

namespace fnls {

/// Collective. Turns each component's product Ku into its slope ∂u/∂t = -i(Ku + Wu + S) at this time, without any
/// noise. The level must have been refreshed. `densities` is work space from Equation::make_densities().
void turn_products_into_slopes(Equation& equation, double time, Densities& densities, Level& level);

}  // namespace fnls
