// What the names of columns and of arrays say about their content. docs/data-files.md lists them.
#pragma once

#include "support/standard.hpp"

namespace fnls {

struct Role {
  enum Kind { unknown, index, axis, whole, real, imaginary, modulus, power, phase };
  /// An axis such as t, which can stand for x in 1D.
  static constexpr std::size_t other_axis = 3;

  Kind kind = unknown;
  /// Which axis or which component, from 0, if the name tells.
  std::optional<std::size_t> number;
  /// The name of the field that it is a part of, in lower case.
  std::string stem;
  bool potential = false;

  bool is_polar() const { return kind >= modulus; }
};

/// The names are read together: Ar is a real part only beside Ai, and V is a component only beside U.
std::vector<Role> roles_of(const std::vector<std::string>& names);

/// A modulus by its name, but also a word for the field itself.
bool is_amplitude(const std::string& name);

/// In lower case, without punctuation and the words that add nothing: "Real part of u_0" gives "realu0".
std::string squeezed(std::string_view name);

/// The word is one of those in the list, which has spaces between them.
bool among(const std::string& word, std::string_view list);

}  // namespace fnls
