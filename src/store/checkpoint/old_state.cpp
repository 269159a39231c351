#include "store/checkpoint/old_state.hpp"

#include "equation/coefficients.hpp"

namespace fnls {

std::vector<double> OldState::numbers(const std::string& name) const {
  if (!has(name)) throw faulty_entry(name, "is missing");
  const SavedValue& value = saved_.values.at(name);
  if (const auto* single = std::get_if<double>(&value)) return {*single};
  if (const auto* several = std::get_if<std::vector<double>>(&value)) return *several;
  throw faulty_entry(name, "has the wrong type");
}

std::vector<double> OldState::numbers(const std::string& name, std::size_t length) const {
  std::vector<double> found = numbers(name);
  if (found.size() != length) throw faulty_entry(name, "has the wrong length");
  return found;
}

std::size_t OldState::levels() const { return saved_.fields.at(component_name(0)).count; }

SavedFields OldState::component(std::size_t c, const std::vector<std::size_t>& levels) const {
  const SavedFields all = saved_.fields.at(component_name(c));
  for (const std::size_t level : levels) {
    if (level >= all.count) throw faulty_entry(component_name(c), "has too few fields");
  }
  return {levels.size(), [all, levels](const Grid& grid, std::size_t k) { return all.read(grid, levels[k]); }};
}

SavedFields OldState::stack(std::size_t level) const {
  std::vector<SavedFields> components(header.components);
  for (std::size_t c = 0; c < components.size(); ++c) components[c] = component(c, {level});
  return {components.size(), [components](const Grid& grid, std::size_t c) { return components[c].read(grid, 0); }};
}

}  // namespace fnls
