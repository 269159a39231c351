// Saves and loads the classes that show their state as levels and real numbers.
#pragma once

#include "time/evolution.hpp"

namespace fnls {

inline void save_numbered(Archive& archive, const Grid& grid, const std::vector<const Level*>& levels,
                          const std::function<void(const NumberVisitor&)>& for_each_number) {
  for_each_number({[&](const std::string& name, double* numbers, std::size_t count) {
    std::vector<double> values(numbers, numbers + count);
    count == 1 ? archive(name, values[0]) : archive(name, values);
  }});
  transfer_levels(archive, grid, each(levels, [](const Level* level) { return const_cast<Level*>(level); }));
  for (std::size_t c = 0; c < levels[0]->size(); ++c) {
    auto absorbed = each(levels, [&](const Level* level) { return (*level)[c].absorbed; });
    archive("absorbed_" + component_name(c), absorbed);
  }
}

inline State load_numbered(const SavedState& saved, const CheckpointHeader& header, const Grid& grid) {
  State state{header.step, header.time, {}, {}};
  for (const auto& [name, value] : saved.values) {
    if (const auto* one = std::get_if<double>(&value)) state.numbers[name] = {*one};
    if (const auto* all = std::get_if<std::vector<double>>(&value)) state.numbers[name] = *all;
  }
  state.levels.resize(saved.fields.at("u").count);
  for (std::size_t k = 0; k < state.levels.size(); ++k) {
    state.levels[k] = zero_level(header.components, grid.local_points());
    for (std::size_t c = 0; c < header.components; ++c) {
      state.levels[k][c].u = saved.fields.at(component_name(c)).read(grid, k);
      state.levels[k][c].absorbed = state.numbers.at("absorbed_" + component_name(c)).at(k);
    }
  }
  return state;
}

inline State first_state(Level level) {
  State state;
  state.levels.push_back(std::move(level));
  return state;
}

}  // namespace fnls
