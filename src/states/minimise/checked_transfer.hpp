// Saving and loading values whose length or range is known beforehand.
#pragma once

#include "support/archive.hpp"

namespace fnls {

/// Throws bad_input unless a loaded entry suits the search that has loaded it.
inline void require_entry(bool is_valid, const std::string& name) {
  if (!is_valid) throw faulty_entry(name, "does not suit this search");
}

/// Saves or loads a list. Loading throws bad_input if it would change the list's length.
inline void transfer_fixed_length(Archive& archive, const std::string& name, std::vector<double>& values) {
  const std::size_t length = values.size();
  archive(name, values);
  require_entry(values.size() == length, name);
}

}  // namespace fnls
