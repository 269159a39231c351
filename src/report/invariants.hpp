// What the banner and the summary say of the quantities that an equation conserves.
#pragma once

#include "equation/equation.hpp"

namespace fnls {

/// Returns the sums of masses that the equation's terms leave alone, such as "N_u + 2 N_v and N_u3".
std::string describe_masses(const Equation& equation);

/// Returns all that the equation is known to conserve, such as "N_u + 2 N_v and the energy".
std::string describe_invariants(const Equation& equation);

}  // namespace fnls
