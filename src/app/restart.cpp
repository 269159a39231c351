#include "app/restart.hpp"

#include <algorithm>

#include "app/arguments.hpp"
#include "app/option_table.hpp"
#include "app/petsc_options.hpp"
#include "support/options.hpp"

namespace fnls {
namespace {

bool carries_over(const std::string& name, const std::vector<Option>& given) {
  const auto has = [&](const char* other) { return find_option(given, other) != nullptr; };
  if (has(name.c_str()) || (name == "-ts_max_steps" && has("-ts_max_time")) ||
      (name == "-ts_dt" && has("-ts_time_step"))) {
    return false;
  }
  const OptionEntry* entry = find_entry(name);
  return entry != nullptr ? entry->on_restart != OnRestart::dropped : is_solver_setting(name);
}

std::string without_spaces(std::string value) {
  value.erase(std::remove(value.begin(), value.end(), ' '), value.end());
  return value;
}

}  // namespace

std::optional<Restart> begin_restart(MPI_Comm comm, std::vector<Option>& given) {
  const auto path = options::string("-restart");
  if (!path) return std::nullopt;
  Restart restart{*path, read_checkpoint_header(comm, *path)};
  std::vector<Option> added;
  for (const Option& option : restart.header.options) {
    if (carries_over(option.name, given)) added.push_back(option);
  }
  if (find_option(given, "-output") == nullptr) added.push_back({"-output", restart.header.output_path});
  for (const Option& option : added) {
    check(PetscOptionsSetValue(nullptr, option.name.c_str(), option.value.empty() ? nullptr : option.value.c_str()));
    given.push_back(option);
  }
  return restart;
}

void check_restart(const Restart& restart, const Settings& settings) {
  for (const auto& [name, value] : settings.in_force) {
    const OptionEntry* entry = find_entry(name);
    if (entry == nullptr || entry->on_restart != OnRestart::fixed) continue;
    const Option* stored = find_option(restart.header.options, name);
    if (stored != nullptr && without_spaces(stored->value) == without_spaces(value)) continue;
    throw bad_input(name, " ", quoted_excerpt(value), " contradicts the checkpoint '", restart.path, "', which has ",
                    stored != nullptr ? quoted_excerpt(stored->value) : "none",
                    "; leave it out, or start a new run from a snapshot with -initial_file");
  }
  if (settings.steps < restart.header.step) {
    throw bad_input("-ts_max_time or -ts_max_steps ends the run at step ", settings.steps, ", but the checkpoint '",
                    restart.path, "' is at step ", restart.header.step, "; give a later end, or none");
  }
}

}  // namespace fnls
