// The options that say, together, what the equation and its initial data are.
#pragma once

#include "options/schema.hpp"

namespace fnls {

/// The lowest dimension in which the box and the formulas make sense.
int dimension_of(const Settings& settings, const LooseValues& loose);
/// Sets the problem's coefficients and functions from the values that have been read. Tells whether any uses noise().
bool complete_terms(Settings& settings, const LooseValues& loose);
/// Counts the components, fills in the defaults of the formulas, and parses them. Tells whether any uses noise().
bool complete_equation(Settings& settings, LooseValues& loose);

}  // namespace fnls
