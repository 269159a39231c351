#include "store/checkpoint/search_checkpoint.hpp"

namespace fnls {

void write_search_checkpoint(const std::string& path, const Equation& equation, GroundStateSearch& search,
                             const std::vector<Option>& options, const std::string& output_path, bool replaces_output) {
  write_checkpoint_file(path, equation, options, output_path, [&](Hdf5Writer& file) {
    file.set("search", Index{1});
    file.set("step", search.iterations());
    write_state(file, equation.grid, search.levels(), [&](const NumberVisitor& visit) {
      search.for_each_number(visit);
      double replaces = replaces_output ? 1 : 0;
      visit("replaces_output", replaces);
    });
  });
}

void write_guess_checkpoint(const std::string& path, const Equation& equation, const Level& guess,
                            const std::vector<Option>& options, const std::string& output_path, bool replaces_output) {
  write_checkpoint_file(path, equation, options, output_path, [&](Hdf5Writer& file) {
    for (const char* mark : {"search", "states"}) file.set(mark, Index{1});
    file.set("step", Index{0});
    double replaces = replaces_output ? 1 : 0;
    write_state(file, equation.grid, {&guess}, [&](const NumberVisitor& visit) { visit("replaces_output", replaces); });
  });
}

bool replaces_output(const State& state) { return state.numbers.at("replaces_output").front() != 0; }

bool holds_ground_state(const std::string& path, const StationaryState& state) {
  try {
    const double energy = Hdf5Reader(path).read_all("ground_state/energy").at(0);
    return std::abs(energy - state.record.energy.sum()) <=
           1e-8 * (std::abs(energy) + std::abs(state.record.energy.kinetic));
  } catch (const Error&) {
    return false;
  }
}

}  // namespace fnls
