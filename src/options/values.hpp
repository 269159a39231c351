// The kinds of value that an option can take. Each reads into the place that it is given.
#pragma once

#include "options/numbers.hpp"
#include "options/schema.hpp"

namespace fnls::values {

inline std::string exact_list(const std::vector<double>& numbers) { return join(each(numbers, exact), ","); }

inline Value flag(bool& place) {
  return {[&](const std::string& name) { place = *options::flag(name); }, {}};
}

inline Value word(std::string& place) {
  return {[&](const std::string& name) { place = *options::string(name); }, [&] { return place; }};
}

inline Value choice(std::string& place, const std::vector<std::string>& choices) {
  return {[&, choices](const std::string& name) { place = *options::choice(name, choices); }, [&] { return place; }};
}

/// Distinct choices with commas between them; `usual` if the option stands alone.
inline Value choices(std::vector<std::string>& place, const std::vector<std::string>& choices,
                     const std::string& usual) {
  const auto read = [&, choices, usual](const std::string& name) {
    place = split(options::raw(name)->empty() ? usual : *options::raw(name), ',');
    for (const std::string& word : place) {
      options::require_choice(name, word, choices);
      if (std::count(place.begin(), place.end(), word) > 1)
        throw bad_input(name, " names ", word, " twice; give it once");
    }
  };
  return {read, {}};
}

inline Value real(double& place, const Range& range) {
  return {
      [&, range](const std::string& name) { range.require(name, place = real_number(name, *options::string(name))); },
      [&, range] { return place >= range.lowest ? exact(place) : ""; }};
}

/// One number, or one for each component with semicolons between them.
inline Value of_components(std::vector<double>& place, const Range& range) {
  const auto read = [&, range](const std::string& name) {
    place.clear();
    for (const auto& word : parts_of(name, *options::string(name)))
      range.require(name, place.emplace_back(real_number(name, word)));
  };
  return {read, [&] { return join(each(place, exact), ";"); }};
}

/// With commas between them. If they are `of_components`, semicolons do too.
inline Value reals(std::vector<double>& place, const Range& range, bool of_components = false) {
  const auto read = [&, range, of_components](const std::string& name) {
    place.clear();
    const std::string list = *options::string(name);
    for (const auto& word : items_of(of_components ? join(parts_of(name, list), ",") : list))
      range.require(name, place.emplace_back(real_number(name, word)));
  };
  return {read, [&] { return exact_list(place); }};
}

inline Value integers(std::vector<Index>& place, Index lowest, Index highest) {
  const auto read = [&, lowest, highest](const std::string& name) {
    place.clear();
    for (const auto& word : items_of(*options::string(name)))
      place.push_back(whole_number(name, word, lowest, highest));
  };
  return {read, [&] { return join(place, ","); }};
}

/// END[,COUNT], where END may have a value for each component.
inline Value family(std::vector<double>& end, Index& count) {
  const auto read = [&](const std::string& name) {
    const std::vector<std::string> items = items_of(*options::string(name));
    if (items.empty() || items.size() > 2)
      throw bad_input(name, " takes END or END,COUNT; for an END of each component write 'a;b,COUNT'");
    for (const std::string& word : parts_of(name, items[0]))
      bounded.require(name, end.emplace_back(real_number(name, word)));
    if (end.empty()) throw bad_input(name, " has no END; give the last mu or mass");
    if (items.size() == 2) count = whole_number(name, items[1], 2, 100000);
  };
  return {read, [&] { return join(each(end, exact), ";") + (count > 0 ? text(",", count) : ""); }};
}

/// K[,SIZE]
inline Value mode(std::optional<Index>& number, double& size) {
  const auto read = [&](const std::string& name) {
    const std::vector<std::string> items = items_of(*options::string(name));
    if (items.empty() || items.size() > 2) throw bad_input(name, " takes K or K,SIZE; give one or two numbers");
    number = whole_number(name, items[0], 0, most_steps);
    if (items.size() == 2) bounded.require(name, size = real_number(name, items[1]));
  };
  return {read, [&] { return number ? text(*number, ",", exact(size)) : ""; }};
}

inline Value space_order(int& place) {
  const auto read = [&](const std::string& name) {
    const std::string word = *options::string(name);
    const double order = options::parse_real(word).value_or(-1);
    if (word != order_name(spectral) &&
        !(order >= order_range.lowest && order <= order_range.highest && order == std::round(order)))
      throw bad_input(name, ": ", quoted_excerpt(word), " is not allowed; give ", order_range.wanted);
    place = order < 0 ? spectral : static_cast<int>(order);
  };
  return {read, [&] { return order_name(place); }};
}

inline Value plan_effort(std::optional<PlanEffort>& place) {
  const auto read = [&](const std::string& name) {
    const std::string word = *options::choice(name, {"estimate", "measure", "patient"});
    place = word == "estimate" ? PlanEffort::estimate : word == "measure" ? PlanEffort::measure : PlanEffort::patient;
  };
  return {read, {}};
}

/// From seconds, or HH:MM:SS.
inline double seconds_of(const std::string& name) {
  const std::string value = *options::string(name);
  const std::vector<std::string> fields = split(value, ':');
  bool good = fields.size() == 1 || fields.size() == 3;  // schedulers disagree on what 10:00 means
  double seconds = 0;
  for (std::size_t k = 0; k < fields.size(); ++k) {
    const double field = number_if_any(fields[k]).value_or(-1);
    good = good && field >= 0 && (k == 0 || field < 60);
    seconds = 60 * seconds + field;
  }
  if (good && seconds > 0 && std::isfinite(seconds)) return seconds;
  throw bad_input(name, ": ", quoted_excerpt(value), " is not allowed; give a positive time in seconds or as HH:MM:SS");
}

/// Gives a value another spelling.
inline Value spelt(Value value, std::function<std::string()> spell) {
  return {std::move(value.read), std::move(spell)};
}

template <class Place>
Value integer(Place& place, Index lowest, Index highest) {
  const auto read = [&place, lowest, highest](const std::string& name) {
    place = whole_number(name, *options::string(name), lowest, highest);
  };
  return {read, {}};
}

template <class Place>
Value duration(Place& place) {
  return {[&place](const std::string& name) { place = seconds_of(name); }, {}};
}

}  // namespace fnls::values
