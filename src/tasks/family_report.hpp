// What is printed of a family.
#pragma once

#include "report/console.hpp"
#include "states/continuation/family.hpp"

namespace fnls {

/// Words the parameter of a state at p, the μ of each group and the mass of each component, with the digits that their
/// errors support.
std::string describe_state(const Equation& equation, const Parameter& parameter, double p, const StationaryState& state,
                           const StateError& error);
void print_thresholds(const Console& console, const Equation& equation, const Parameter& parameter,
                      const Family& family);
/// Says where each branch comes from and how it has ended, unless there is just one that has reached its end.
void print_branches(const Console& console, const Family& family);

}  // namespace fnls
