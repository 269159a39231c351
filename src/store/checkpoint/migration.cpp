#include "store/checkpoint/migration.hpp"

#include "equation/coefficients.hpp"

namespace fnls {
namespace {

/// The attribute `search` tells that the output file was not begun, and `states` that the task was neither a run in
/// time nor a minimisation.
const char* task_of(const Hdf5File& file, const std::vector<Option>& options) {
  const bool is_search = file.has_attribute("search");
  if (!file.has_attribute("states")) return is_search ? task_names::ground_state : task_names::time;
  if (!is_search) return task_names::family;
  return find_option(options, "-modes") != nullptr ? task_names::modes : task_names::newton;
}

SavedState migrate_task(const OldState& old) {
  const std::string& task = old.header.task;
  if (task == task_names::time) return migrate_time_run(old);
  if (task == task_names::ground_state) return migrate_ground_state(old);
  if (task == task_names::newton) return migrate_newton(old);
  if (task == task_names::family) return migrate_family(old);
  return migrate_modes(old);
}

}  // namespace

bool has_old_layout(const Hdf5File& file) { return !file.has_attribute("task"); }

void complete_old_header(const Hdf5File& file, CheckpointHeader& header) {
  header.task = task_of(file, header.options);
  while (file.has_attribute("checksum_" + component_name(header.components))) ++header.components;
  if (header.components == 0)
    throw bad_input("-restart '", file.path(), "' holds no fields; use an unedited checkpoint");
  if (header.output_begun) {
    header.time = file.number("t");
  } else {
    header.replaces_output = file.number("tally_replaces_output") != 0;
  }
}

SavedState migrate_old_state(const Hdf5File& file, const CheckpointHeader& header, SavedState saved) {
  for (std::size_t c = 0; c < header.components; ++c) {
    const std::string absorbed = "absorbed_" + component_name(c);
    saved.values[absorbed] = file.numbers(absorbed);
  }
  SavedState state = migrate_task(OldState(header, std::move(saved)));
  state.values["warnings"] = file.string("warnings");
  return state;
}

}  // namespace fnls
