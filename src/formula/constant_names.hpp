#pragma once

#include "support/standard.hpp"

namespace fnls {

/// Throws bad_input, naming the option, unless a constant of the user's may have this name. It must be a name that no
/// kind of formula has already.
void check_constant_name(const std::string& option, const std::string& name);

}  // namespace fnls
