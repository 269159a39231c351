#include "formula/constant_names.hpp"

#include <cctype>

#include "formula/name_list.hpp"
#include "formula/names.hpp"
#include "support/errors.hpp"

namespace fnls {
namespace {

constexpr std::size_t longest_name = 64;

/// Whether a name is this letter with the number of a component.
bool is_numbered(const std::string& name, char letter) {
  for (std::size_t c = 1; c <= std::tuple_size_v<decltype(Site::densities)>; ++c) {
    if (name == letter + std::to_string(c)) return true;
  }
  return false;
}

bool is_field(const std::string& name) {
  if (starts_with(name, "real_") || starts_with(name, "imag_")) return is_field(name.substr(name.find('_') + 1));
  return is_among(name, "u v") || is_numbered(name, 'u');
}

bool is_well_formed(const std::string& name) {
  const auto is_allowed = [](unsigned char letter) { return std::isalnum(letter) != 0 || letter == '_'; };
  const bool begins_with_letter = !name.empty() && std::isalpha(static_cast<unsigned char>(name[0])) != 0;
  return begins_with_letter && name.size() <= longest_name && std::all_of(name.begin(), name.end(), is_allowed);
}

/// Returns what a name means in formulas, or nothing if it is free.
std::optional<std::string> meaning_of(const std::string& name) {
  const auto is_this = [&](const Definition& constant) { return constant.name == name; };
  if (is_among(name, "alpha gamma rho beta")) return "the value of -" + name;
  if (is_among(name, "x y z X Y Z r")) return "a coordinate";
  if (name == "t") return "the time";
  if (is_among(name, "k kx ky kz")) return "a wavenumber";
  if (is_field(name)) return "a field";
  if (is_among(name, "n m m_") || is_numbered(name, 'n')) return "a density";
  if (is_among(name, "nan NaN") || std::any_of(constants().begin(), constants().end(), is_this)) return "a constant";
  if (is_among(name, "and or not if else lambda") || is_module(name)) return "a word of their syntax";
  // A function's name with capitals, such as Gamma or I0, is left to the user.
  const bool is_operator = is_field_operator(name) && name == lower_case(name);
  static const std::vector<std::string> functions = function_names();
  if (is_operator || contains(functions, name)) return "a function";
  return std::nullopt;
}

}  // namespace

void check_constant_name(const std::string& option, const std::string& name) {
  if (!is_well_formed(name)) {
    throw bad_input(option, ": ", quoted_excerpt(name), " is no name; begin with a letter, and go on with up to ",
                    longest_name - 1, " letters, digits or underscores");
  }
  if (const std::optional<std::string> meaning = meaning_of(name))
    throw bad_input(option, ": in formulas, ", name, " is ", *meaning, "; choose another name, such as ", name, "_0");
}

}  // namespace fnls
