// The formats that are known not to be text, so that their files are refused by name and not called damaged.
#pragma once

#include "support/standard.hpp"

namespace fnls {

/// Says what a file that starts with these bytes is and what to do with it, if it is of such a format.
std::optional<std::string> describe_foreign_format(std::string_view head);

}  // namespace fnls
