#pragma once

#include "support/text.hpp"

namespace fnls {

/// Whether a name is in a list whose entries are separated by spaces, such as "sin cos tan".
inline bool is_among(const std::string& name, const char* names) { return contains(split(names, ' '), name); }

}  // namespace fnls
