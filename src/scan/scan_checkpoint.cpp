#include "scan/scan_checkpoint.hpp"

#include "options/petsc_options.hpp"
#include "options/restart.hpp"
#include "options/schema.hpp"
#include "options/stored_options.hpp"
#include "settings/potential_data.hpp"

namespace fnls {
namespace {

constexpr std::array input_options{"-initial_file", "-potential_file"};
/// A single run's restart drops these, as its state or other options stand for them. A scan has runs yet to begin.
constexpr std::array dropped_by_one_run{"-ts_max_time", "-ts_time_step", "-ts_exact_final_time", "-initial_equation"};
/// A restart keeps these, unless they are given again.
constexpr std::array changeable_options{"-initial_file", "-potential_file", "-checkpoint_interval",
                                        "-checkpoint_walltime"};

/// Makes the paths of the input files absolute, for a restart in another folder, and returns the files' checksums.
std::string resolve_inputs(MPI_Comm comm, std::vector<Option>& given) {
  std::map<std::string, std::string> checksums;
  for (auto& [name, path] : given) {
    if (!contains(input_options, name) || path.empty()) continue;
    checksums[name] = checksum_of(comm, {name, path, {}, "", ""});
    path = resolved(path);
  }
  return join(each(checksums, [](const auto& entry) { return entry.first + " " + entry.second; }), " ");
}

std::vector<Option> files_of_scan(const Restart& restart) {
  return {{"-output", restart.header.output_path}, {"-checkpoint", restart.path}};
}

void refuse_contradictions(const std::vector<Option>& given, const Restart& restart) {
  for (const auto& [name, value] : given) {
    if (belongs_to_job(name) || contains(changeable_options, name)) continue;
    const Option* stored = find_option(restart.header.options, name);
    if (stored != nullptr && stored->value == value) continue;
    throw bad_input(name, " ", quoted_excerpt(value), " contradicts the checkpoint '", restart.path, "', which has ",
                    stored != nullptr ? quoted_excerpt(stored->value) : "none",
                    "; all runs of a scan have the same options, so leave it out, or start a new scan");
  }
  for (const auto& [name, own] : files_of_scan(restart)) {
    const Option* file = find_option(given, name);
    if (file == nullptr || resolved(file->value) == resolved(own)) continue;
    throw bad_input(name, ": a scan goes on in its own file, '", own, "'; leave it out");
  }
}

std::vector<Option> with_stored_options(const std::vector<Option>& given, const Restart& restart) {
  std::vector<Option> options;
  std::copy_if(given.begin(), given.end(), std::back_inserter(options),
               [](const Option& option) { return option.name != "-restart"; });
  std::vector<Option> carried = restart.header.options;
  for (const Option& file : files_of_scan(restart)) carried.push_back(file);
  for (const Option& option : carried) {
    if (option.name != in_code_option && find_option(given, option.name) == nullptr) options.push_back(option);
  }
  return options;
}

void transfer_scan(Archive& archive, Index& id, std::string& inputs) {
  archive("id", id);
  archive("inputs", inputs);
}

}  // namespace

bool belongs_to_job(const std::string& name) {
  const OptionEntry* entry = find_entry(name);
  if (entry == nullptr) return !is_solver_setting(name);
  return entry->on_restart == OnRestart::dropped && !contains(dropped_by_one_run, name);
}

void complete_from_checkpoint(MPI_Comm comm, ScanRequest& request) {
  std::vector<Option>& given = request.line.given;
  const Option* option = find_option(given, "-restart");
  if (option == nullptr) {
    request.inputs = resolve_inputs(comm, given);
    return;
  }
  const Restart restart{option->value, read_checkpoint_header(comm, option->value), true};
  if (restart.header.task != task_names::scan) {
    throw bad_input("-restart '", restart.path, "' is the checkpoint of a single run, and not of a scan; start the ",
                    "scan from that run's output with -initial_file");
  }
  check_parts_in_code(restart, request.extend ? parts_in_code::extension : "");
  refuse_contradictions(given, restart);
  given = with_stored_options(given, restart);
  request.is_restart = true;

  const SavedState state = read_checkpoint_state(comm, restart.path, restart.header);
  Archive archive = Archive::loading_from(state);
  transfer_scan(archive, request.id, request.inputs);
  if (resolve_inputs(comm, given) == request.inputs) return;
  throw bad_input("-initial_file or -potential_file is not what the runs of '", restart.path,
                  "' have read so far; name a copy of that file, or start a new scan");
}

std::vector<Option> options_to_store(const ScanRequest& request) {
  std::vector<Option> options;
  std::copy_if(request.line.given.begin(), request.line.given.end(), std::back_inserter(options),
               [](const Option& option) { return !belongs_to_job(option.name); });
  if (request.extend) options.push_back({in_code_option, parts_in_code::extension});
  return options;
}

void write_scan_checkpoint(MPI_Comm comm, const ScanRequest& request) {
  const Settings& settings = request.settings;
  CheckpointHeader header;
  header.task = task_names::scan;
  header.options = options_to_store(request);
  header.components = settings.components;
  header.output_path = settings.output;
  Index id = request.id;
  std::string inputs = request.inputs;
  write_checkpoint(comm, settings.checkpoint.path, settings.problem, header,
                   [&](Archive& archive) { transfer_scan(archive, id, inputs); });
}

}  // namespace fnls
