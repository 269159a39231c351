// Strict reading of PETSc's options database. PETSc itself accepts `nan`, wraps large integers and ignores a missing
// value; these functions throw bad_input instead. Names carry their dash.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fnls/problem.hpp"

namespace fnls::options {

/// "-" + prefix + name
std::string prefixed(const std::string& prefix, const std::string& name);

bool given(const std::string& name);
/// The value as typed; empty if the option stands alone.
std::optional<std::string> raw(const std::string& name);
std::optional<std::string> string(const std::string& name);
std::optional<bool> flag(const std::string& name);
std::optional<double> real(const std::string& name);
std::optional<Index> integer(const std::string& name, Index lowest, Index highest);
std::optional<std::vector<double>> reals(const std::string& name);
std::optional<std::vector<Index>> integers(const std::string& name, Index lowest, Index highest);
std::optional<std::string> choice(const std::string& name, const std::vector<std::string>& choices);

/// A finite decimal number that fills the whole word.
std::optional<double> parse_real(const std::string& word);
/// Throws, naming the nearest choice, unless `value` is among the choices.
void require_choice(const std::string& name, const std::string& value, const std::vector<std::string>& choices);

}  // namespace fnls::options
