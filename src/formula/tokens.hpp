#pragma once

#include "support/standard.hpp"

namespace fnls {

/// Other spellings of a symbol have been replaced by the plain one: `**` and `.^` by `^`, `π` by `pi`.
struct Token {
  enum class Kind { number, name, symbol, end };
  Kind kind;
  std::string word;
  /// The token as it was typed, for messages.
  std::string typed;
  /// A space stands before it.
  bool spaced;
  Complex value;
};

/// Splits a formula into tokens, of which the last marks the end. Throws bad_input for a character that has no meaning.
std::vector<Token> tokens_of(const std::string& formula);

/// Returns the names that stand in a formula or a list of formulas. Any other text may have none.
std::vector<std::string> names_in(const std::string& formula);

}  // namespace fnls
