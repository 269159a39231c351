// The numbers in options, each of which may be a constant formula.
#pragma once

#include "support/options.hpp"

namespace fnls {

/// `word` is the value of the option `name`, or one item of it. These two throw bad_input.
double real_number(const std::string& name, const std::string& word);
Index whole_number(const std::string& name, const std::string& word, Index lowest, Index highest);
/// Nothing if it is no real number.
std::optional<double> number_if_any(const std::string& word);

/// The parts of an option's value with semicolons between them; a last semicolon is ignored. None for an empty value.
std::vector<std::string> parts_of(const std::string& name, const std::string& list);
/// The items of a list with commas between them, which may stand in brackets.
std::vector<std::string> items_of(const std::string& list);

}  // namespace fnls
