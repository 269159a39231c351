#include "support/options.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "support/errors.hpp"

namespace fnls::options {
namespace {

double to_real(const std::string& name, const std::string& word) {
  if (const auto value = parse_real(word)) return *value;
  const bool comma = word.find(',') != std::string::npos;
  throw bad_input(name, ": ", quoted_excerpt(word), " is not a finite number; write it like 1.5 or 2e-3",
                  comma ? ", with a decimal point" : "");
}

Index to_integer(const std::string& name, const std::string& word, Index lowest, Index highest) {
  const auto value = parse_real(word);
  if (!value || *value != std::floor(*value) || *value < static_cast<double>(lowest) ||
      *value > static_cast<double>(highest)) {
    throw bad_input(name, ": ", quoted_excerpt(word), " is not allowed; give a whole number from ", lowest, " to ",
                    highest);
  }
  return static_cast<Index>(*value);
}

}  // namespace

std::string prefixed(const std::string& prefix, const std::string& name) { return "-" + prefix + name; }

std::optional<std::string> raw(const std::string& name) {
  const char* value = nullptr;
  PetscBool found = PETSC_FALSE;
  check(PetscOptionsFindPair(nullptr, nullptr, name.c_str(), &value, &found));
  if (found == PETSC_FALSE) return std::nullopt;
  return value != nullptr ? value : "";
}

bool given(const std::string& name) { return raw(name).has_value(); }

std::optional<std::string> string(const std::string& name) {
  auto value = raw(name);
  if (value && value->empty()) throw bad_input(name, " needs a value; -help shows what it takes");
  return value;
}

std::optional<bool> flag(const std::string& name) {
  const auto value = raw(name);
  if (!value) return std::nullopt;
  const std::string word = lower_case(*value);
  if (word.empty() || word == "true" || word == "yes" || word == "on" || word == "1") return true;
  if (word == "false" || word == "no" || word == "off" || word == "0") return false;
  throw bad_input(name, ": ", quoted_excerpt(*value), " is not allowed; give true, false or no value");
}

std::optional<double> parse_real(const std::string& word) {
  std::string digits(trimmed(word));
  if (digits.empty() || digits.find_first_not_of("0123456789+-.eEdD") != std::string::npos) return std::nullopt;
  std::replace_if(
      digits.begin(), digits.end(), [](char letter) { return letter == 'd' || letter == 'D'; }, 'e');  // Fortran
  char* end = nullptr;
  const double value = std::strtod(digits.c_str(), &end);
  if (*end != '\0' || !std::isfinite(value)) return std::nullopt;
  return value;
}

std::optional<double> real(const std::string& name) {
  const auto value = string(name);
  if (!value) return std::nullopt;
  return to_real(name, *value);
}

std::optional<Index> integer(const std::string& name, Index lowest, Index highest) {
  const auto value = string(name);
  if (!value) return std::nullopt;
  return to_integer(name, *value, lowest, highest);
}

std::optional<std::vector<double>> reals(const std::string& name) {
  const auto value = string(name);
  if (!value) return std::nullopt;
  std::vector<double> result;
  for (const auto& word : split(*value, ',')) result.push_back(to_real(name, word));
  return result;
}

std::optional<std::vector<Index>> integers(const std::string& name, Index lowest, Index highest) {
  const auto value = string(name);
  if (!value) return std::nullopt;
  std::vector<Index> result;
  for (const auto& word : split(*value, ',')) result.push_back(to_integer(name, word, lowest, highest));
  return result;
}

void require_choice(const std::string& name, const std::string& value, const std::vector<std::string>& choices) {
  if (std::find(choices.begin(), choices.end(), value) != choices.end()) return;
  throw bad_input(name, ": ", quoted_excerpt(value), " is not known; did you mean ", nearest(value, choices),
                  "? The choices are ", join(choices, ", "));
}

std::optional<std::string> choice(const std::string& name, const std::vector<std::string>& choices) {
  auto value = string(name);
  if (value) require_choice(name, *value, choices);
  return value;
}

}  // namespace fnls::options
