#pragma once

#include "support/standard.hpp"

namespace fnls {

/// Reads the value of -coupling. Throws bad_input for a faulty one. If an entry depends on the position, the time or
/// the wavenumber, the message spells the term as a -source; a single entry then couples this many components.
std::vector<std::vector<Complex>> coupling_of(const std::string& written, const Problem& problem,
                                              std::size_t components);

}  // namespace fnls
