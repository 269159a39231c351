#pragma once

#include <map>

#include "support/ranks.hpp"

namespace fnls {

/// Collective. Stores numbers by their names in a group of an output file that is closed, in place of earlier ones. A
/// number that is not finite is left out.
void add_numbers_to_closed_output(MPI_Comm comm, const std::string& path, const std::string& group,
                                  const std::map<std::string, double>& numbers);

}  // namespace fnls
