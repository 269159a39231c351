#include "import/text/names.hpp"

#include <cctype>
#include <set>

#include "support/text.hpp"

namespace fnls {
namespace {

constexpr std::size_t none = std::string::npos;

std::vector<std::string> words_of(std::string_view name) {
  std::vector<std::string> words;
  std::string word;
  for (const char letter : lower_case(std::string(name)) + " ") {
    const auto code = static_cast<unsigned char>(letter);
    if (std::isalnum(code) != 0 || code >= 0x80) {
      word += letter;
    } else {
      if (!word.empty() && !among(word, "part of coordinate coord")) words.push_back(word);
      word.clear();
    }
  }
  if (words.size() > 1 && words[0].find_first_not_of("0123456789") == none) words.erase(words.begin());  // 1:x 2:u
  return words;
}

std::optional<std::size_t> component_named(const std::string& word) {
  if (among(word, "u u0 u1 psi psi0 psi1 ψ ψ0 ψ1 field value")) return 0;
  if (among(word, "v v0 u2 psi2 ψ2")) return 1;
  const std::size_t digits = word.find_last_not_of("0123456789") + 1, length = word.size() - digits;
  if (length > 0 && length <= 2 && word[digits] != '0' && among(word.substr(0, digits), "u psi ψ"))
    return std::stoul(word.substr(digits)) - 1;
  return std::nullopt;
}

constexpr std::array<std::pair<Role::Kind, const char*>, 5> markers{{
    {Role::real, "realteil réelle réel reel real re r"},
    {Role::imaginary, "imaginärteil imaginaire imaginary imag im i"},
    {Role::power, "abs2 power pwr intensity density dens probability prob irradiance fluence spectrum counts rho ρ"},
    {Role::modulus, "modulus magnitude amplitude abs mod mag amp"},
    {Role::phase, "phase angle arg"},
}};

/// Drops what is in brackets, as in "x [m]" and "u(x)", except where it is part of the name, as in "Re(u)".
std::string without_units(std::string name, bool& watts) {
  for (std::size_t open = name.find_last_of("(["); open != none && open > 0; open = name.find_last_of("([", open - 1)) {
    const std::size_t close = name.find(name[open] == '(' ? ')' : ']', open);
    if (close == none) break;
    const std::string inside = squeezed(name.substr(open, close - open));
    watts = watts || among(inside, "w mw kw gw uw µw μw db dbm wm2 wcm2");
    const bool volts = name[open - 1] == ' ' && name[open + 1] == 'V';
    const bool marker = inside.size() > 1 && std::any_of(markers.begin(), markers.end(),
                                                         [&](const auto& kind) { return among(inside, kind.second); });
    if ((!component_named(inside) || volts) && !marker) name.erase(open, close - open + 1);
  }
  return name;
}

std::optional<std::size_t> axis_named(const std::vector<std::string>& words) {
  const std::string word = join(words, "");
  for (std::size_t a = 0; a < 3; ++a) {
    const std::string letter(1, "xyz"[a]);
    const std::string rest = word[0] == letter[0]       ? word.substr(1)
                             : word.back() == letter[0] ? word.substr(0, word.size() - 1)
                                                        : "?";
    if (words[0] == letter || word == letter + letter || among(rest, "grid mesh axis coord coords pos vec vals values"))
      return a;
    if (word[0] == letter[0] && among(rest, "s j v g 1d 2d 3d")) return a;
  }
  if (among(word, "position pos grid mesh coords coordinates")) return 0;
  if (among(words[0], "t time times tau τ zeit delay") || among(word, "ts tt tgrid tvec")) return Role::other_axis;
  return std::nullopt;
}

/// A name may be read in several ways, the likeliest first. One that is not `sure` needs the other part beside it.
struct Sense {
  Role role;
  bool sure;
  /// The part goes by one letter, and so must the other.
  bool by_letter = false;
};

std::vector<Sense> senses_of(const std::string& name) {
  bool watts = false;
  const std::vector<std::string> words = words_of(without_units(name, watts));
  const std::string word = join(words, "");
  if (word.empty()) return {{{Role::index, {}, ""}, true}};
  const auto has = [&](const char* piece) { return lower_case(name).find(piece) != none; };
  const bool squared = (has("^2") || has("**2") || has("²")) && !has("sech"), root = has("sqrt") || has("√");
  if (has("|")) return {{{squared ? Role::power : Role::modulus, {}, ""}, true}};
  const bool suffix = words.size() > 1 && among(words.back(), "w mw kw dbm sq squared");
  // exp(-x^2) may name the field by its formula.
  if (!root && (watts || suffix || (squared && (!has("(") || component_named(word.substr(0, word.size() - 1))))))
    return {{{Role::power, {}, ""}, true}};
  std::vector<Sense> senses;
  if (component_named(word)) senses.push_back({{Role::whole, component_named(word), word}, true});
  for (const auto& [kind, list] : markers) {
    for (const std::string& marker : split(root && kind == Role::power ? "?" : list, ' ')) {
      const bool before = starts_with(word, marker);
      if (!before && (word.size() < marker.size() || word.substr(word.size() - marker.size()) != marker)) continue;
      const std::string stem = word.substr(before ? marker.size() : 0, word.size() - marker.size());
      const auto component = among(stem, "0 1 2") ? std::optional<std::size_t>(stem == "2") : component_named(stem);
      const bool apart = marker.size() > 1 && (before ? words.front() : words.back()) == marker;
      const bool sure = apart || component || (kind >= Role::modulus && marker.size() > 4);
      if (sure || kind < Role::modulus) senses.push_back({{kind, component, stem}, sure, marker.size() == 1});
    }
  }
  const bool power = among(word, "p p0 p1 i0 i1 n0 pin pout leistung puissance") ||
                     (words.size() > 1 && among(words[0], "p i")) || has("intens");
  if (const auto axis = axis_named(words)) senses.push_back({{Role::axis, axis, ""}, true});
  if (power && !root) senses.push_back({{Role::power, {}, ""}, true});
  if (among(word, "index idx id i j k n no nr row unnamed0 skip")) senses.push_back({{Role::index, {}, word}, true});
  senses.push_back({{Role::unknown, {}, word}, true});
  return senses;
}

}  // namespace

bool among(const std::string& word, std::string_view list) {
  return text(" ", list, " ").find(" " + word + " ") != none;
}

std::string squeezed(std::string_view name) { return join(words_of(name), ""); }

bool is_amplitude(const std::string& name) {
  return starts_with(squeezed(name), "amplitude") && roles_of({name})[0].kind == Role::modulus;
}

std::vector<Role> roles_of(const std::vector<std::string>& names) {
  const std::vector<std::vector<Sense>> senses = each(names, senses_of);
  std::set<std::tuple<Role::Kind, std::string, bool>> offered;
  for (const auto& some : senses) {
    for (const Sense& sense : some) offered.emplace(sense.role.kind, sense.role.stem, sense.by_letter);
  }
  const auto holds = [&](const Sense& sense) {
    const Role::Kind other = sense.role.kind == Role::real ? Role::imaginary : Role::real;
    return sense.sure || offered.count({other, sense.role.stem, sense.by_letter}) > 0;
  };
  std::vector<Role> roles =
      each(senses, [&](const auto& some) { return std::find_if(some.begin(), some.end(), holds)->role; });
  // u3 is a third component only beside a second.
  const auto is_second = [](const Role& role) { return role.kind != Role::axis && role.number == 1U; };
  const bool second = std::any_of(roles.begin(), roles.end(), is_second);
  for (Role& role : roles) {
    if (!second && role.kind != Role::axis && role.number > 1U)
      role = {role.kind == Role::whole ? Role::unknown : role.kind, {}, role.stem};
  }
  bool first = false, capital = false;
  for (std::size_t k = 0; k < names.size(); ++k) {
    if (roles[k].kind == Role::axis || roles[k].number != 0U) continue;
    first = true;
    capital = capital || names[k].find('U') != none;
  }
  for (std::size_t k = 0; k < names.size(); ++k) {
    const std::string& stem = roles[k].stem;
    const bool component = names[k].find('V') != none ? capital : first;
    roles[k].potential =
        among(stem, "v v0") ? !component : among(stem, "pot vext vpot trap vtrap") || stem.find("potential") != none;
  }
  return roles;
}

}  // namespace fnls
