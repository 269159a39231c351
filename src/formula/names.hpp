// The names that formulas know beside those of the operations. Each is defined by a formula.
#pragma once

#include "support/standard.hpp"

namespace fnls {

struct Definition {
  std::string name, meaning;
};

/// The named constants, such as pi and i.
const std::vector<Definition>& constants();

/// The meaning of a function as a formula in its arguments a, b and c; null if there is none. The name is tried with
/// its module, then as typed, and then in lower case.
const std::string* find_function(const std::string& module, const std::string& name, std::size_t arity);

/// The name of the operation that a function may stand for: atan for ArcTan.
std::string plain_name(const std::string& name);

/// Whether this is a module such as np or scipy, which may stand before a name with a dot.
bool is_module(const std::string& name);

/// Whether this is dx, dy, dz, filter, integral or white, which only formulas of the fields have.
bool is_field_operator(const std::string& name);
/// An example of how one of those operators is written.
std::string usage_of_operator(const std::string& name);

/// The names of all functions, operations included.
std::vector<std::string> function_names();

/// What to write for a name that other languages have and formulas lack; empty for most names.
std::string advice_for(const std::string& name);

}  // namespace fnls
