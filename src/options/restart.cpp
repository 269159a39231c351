#include "options/command_line.hpp"

#include "options/petsc_options.hpp"
#include "options/schema.hpp"
#include "support/posix_file.hpp"

namespace fnls {
namespace {

bool carries_over(const std::string& name, const std::vector<Option>& given, bool ends_by_time) {
  const auto has = [&](const char* other) { return find_option(given, other) != nullptr; };
  if (has(name.c_str()) || (name == "-ts_max_steps" && has("-ts_max_time")) ||
      (name == "-ts_dt" && has("-ts_time_step")) || (name == "-output_dt" && has("-output_interval")) ||
      (name == "-output_interval" && has("-output_dt"))) {
    return false;
  }
  if (ends_by_time && name == "-ts_max_time") return true;  // no number of steps can stand for it
  const OptionEntry* entry = find_entry(name);
  return entry != nullptr ? entry->on_restart != OnRestart::dropped : is_solver_setting(name);
}

bool resumes_output(MPI_Comm comm, const CheckpointHeader& header, const std::string& output) {
  if (!header.output_begun) return resolved(output) == resolved(header.output_path);
  bool found = false;
  on_first_rank(comm, [&] {
    found = exists(output);
    if (found || resolved(output) != resolved(header.output_path)) return;
    throw bad_input("-restart: the run's output file '", output, "' is missing; put it back, or name a new one ",
                    "with -output to hold the rest of the run");
  });
  return on_any_rank(comm, found);
}

std::string without_spaces(std::string value) {
  value.erase(std::remove(value.begin(), value.end(), ' '), value.end());
  return value;
}

}  // namespace

std::optional<Restart> begin_restart(MPI_Comm comm, std::vector<Option>& given) {
  const auto path = options::string("-restart");
  if (!path) return std::nullopt;
  Restart restart{*path, read_checkpoint_header(comm, *path), false};
  std::vector<Option> carried;
  const Option* control = find_option(restart.header.options, "-ts_adapt_type");
  const bool adaptive = control != nullptr && control->value != "none";
  const bool choosing = restart.header.task == task_names::accuracy;
  for (const Option& option : restart.header.options) {
    if (carries_over(option.name, given, adaptive || choosing)) carried.push_back(option);
  }
  const std::string output = options::string("-output").value_or(restart.header.output_path);
  restart.resumes_output = resumes_output(comm, restart.header, output);
  if (!options::given("-output")) carried.push_back({"-output", output});
  // A new output file gets its own checkpoint, so that the old pair stays usable.
  if (restart.resumes_output && !options::given("-checkpoint")) carried.push_back({"-checkpoint", *path});
  for (const Option& option : carried) options::set(given.emplace_back(option));
  return restart;
}

void check_restart(const Settings& settings) {
  const Restart& restart = *settings.restart;
  for (const auto& [name, value] : settings.in_force) {
    const OptionEntry* entry = find_entry(name);
    if (entry == nullptr || entry->on_restart != OnRestart::fixed) continue;
    const Option* stored = find_option(restart.header.options, name);
    // A search of -accuracy keeps no value of what it has yet to choose.
    if (stored == nullptr && restart.header.task == task_names::accuracy && !options::given(name)) continue;
    if (without_spaces(stored != nullptr ? stored->value : entry->fallback) == without_spaces(value)) continue;
    throw bad_input(name, " ", quoted_excerpt(value), " contradicts the checkpoint '", restart.path, "', which has ",
                    stored != nullptr ? quoted_excerpt(stored->value) : "none",
                    "; leave it out, or start a new run from a snapshot with -initial_file");
  }
  if (settings.in_time() && settings.schedule.final_time < restart.header.time) {
    throw bad_input("-ts_max_time ends the run at t = ", settings.schedule.final_time, ", but the checkpoint '",
                    restart.path, "' is at t = ", restart.header.time, "; give a later end, or none");
  }
  if (settings.in_time() && settings.schedule.last_step < restart.header.step) {
    throw bad_input("-ts_max_time or -ts_max_steps ends the run at step ", settings.schedule.last_step,
                    ", but the checkpoint '", restart.path, "' is at step ", restart.header.step,
                    "; give a later end, or none");
  }
}

}  // namespace fnls
