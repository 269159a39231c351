// The Python literals in which a .npy file describes its array.
#pragma once

#include "support/standard.hpp"

namespace fnls {

/// A string, a bare word such as 12 or True, or a tuple, list or dictionary of further literals.
struct PythonLiteral {
  bool is_collection = false;
  /// A string without its quotes, or a bare word.
  std::string word;
  /// The items of a collection. In a dictionary, keys and values alternate.
  std::vector<PythonLiteral> items;

  /// The value that a dictionary has for a key, or null.
  const PythonLiteral* find(const std::string& key) const;
};

/// Parses the literal at the start of `source`. Gives nothing if it is malformed.
std::optional<PythonLiteral> parse_python_literal(std::string_view source);

}  // namespace fnls
