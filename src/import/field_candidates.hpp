// Which arrays of a file can be its fields, if the user names none. Serial; failures are bad input.
#pragma once

#include "import/reading.hpp"

namespace fnls {

/// The `unused` arrays with a field's name, or else those that are left when all that are something else are set aside.
/// The caller sees whether they make up one set of components. `all` are all the arrays of the file.
Slices field_candidates(const Request& request, const Slices& all, const Slices& unused);

}  // namespace fnls
