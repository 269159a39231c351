#include "run/set_up.hpp"

#include <fcntl.h>

#include <filesystem>
#include <map>

#include "run/citations.hpp"
#include "run/potential_data.hpp"
#include "run/report.hpp"
#include "store/checkpoint/resumption.hpp"

namespace fnls {
namespace {

void load_wisdom(MPI_Comm comm, const std::string& path) {
  on_first_rank(comm, [&] {  // rank 0 passes its plans on
    if (!exists(path)) {
      if (const std::string cause = why_unwritable(path); !cause.empty())
        throw write_failed("-fft_wisdom '", path, "' cannot be written: ", cause);
      return;
    }
    std::string wisdom;
    try {
      wisdom = PosixFile(path, O_RDONLY).read(0, 1 << 24);
    } catch (const Error&) {
      wisdom = "?";
    }
    // Wisdom from another build of FFTW is useless, and is replaced. Any other file is left alone.
    if (wisdom.empty() || import_wisdom(wisdom) || starts_with(wisdom, "(fftw-")) return;
    throw bad_input("-fft_wisdom '", path, "' is not a readable file of FFTW wisdom; name one that is, or a new file");
  });
}

/// The files that the run will write, by option.
std::vector<Option> written_files(const Settings& settings) {
  std::vector<Option> files{{"-output", settings.output}};
  if (settings.problem.grid.size() > 1) files.push_back({"-output's XDMF file", xdmf_path(settings.output)});
  files.push_back({"-checkpoint", settings.checkpoint.path});
  return files;
}

void check_paths(const Settings& settings) {
  std::vector<Option> read = settings.options_files, written = written_files(settings);
  read.push_back({"-initial_file", settings.initial.file.path});
  read.push_back({"-potential_file", settings.potential_file.path});
  // A restart that goes on in the run's output file renews its checkpoint.
  if (const auto& restart = settings.restart;
      restart && !(restart->resumes_output && file_identity(restart->path) == file_identity(settings.checkpoint.path)))
    read.push_back({"-restart", restart->path});
  for (const auto& [option, path] : written_files(settings)) {
    written.push_back({option + "'s lock file", resolved(path) + ".lock"});
    if (option == "-checkpoint") written.push_back({option + "'s draft", resolved(path) + ".partial"});
  }
  written.push_back({"-fft_wisdom", settings.wisdom});
  check_distinct(read, settings.logs, written);
}

/// A run that was killed or failed goes back to its last checkpoint, and no further.
void refuse_older_checkpoint(MPI_Comm comm, const Settings& settings) {
  const std::string usual = with_ending(settings.output, ".checkpoint.h5");
  CheckpointHeader last;
  try {
    last = read_checkpoint_header(comm, usual);
  } catch (const Error&) {
    return;
  }
  on_first_rank(comm, [&] {
    if (last.step <= settings.restart->header.step || !last.image.fits(settings.output)) return;
    throw bad_input("-restart: '", settings.output, "' reaches step ", last.step, ", but the checkpoint is at step ",
                    settings.restart->header.step, "; give '", usual, "', or -overwrite to cut the file back");
  });
}

}  // namespace

void check_distinct(const std::vector<Option>& read, const std::vector<Option>& logs,
                    const std::vector<Option>& written) {
  std::map<std::string, std::pair<const std::vector<Option>*, Option>> seen;
  for (const auto* files : {&read, &logs, &written}) {
    for (const Option& file : *files) {
      if (std::error_code ignored; file.value.empty() || std::filesystem::is_other(file.value, ignored)) continue;
      const auto [entry, is_new] = seen.emplace(file_identity(file.value), std::pair(files, file));
      const auto& [list, other] = entry->second;
      if (is_new || (list == files && files != &written)) continue;
      throw bad_input(other.name, " and ", file.name, " both name '", file.value, "'",
                      other.value == file.value ? "" : ", which is also '" + other.value + "'",
                      "; give them different files");
    }
  }
}

// Measuring plans takes a second or two and gains a tenth or more, so it pays only in a run of many seconds.
PlanEffort choose_effort(MPI_Comm comm, const Settings& settings, const TimeProblem& course) {
  if (settings.plan) return *settings.plan;
  if (!settings.wisdom.empty()) return PlanEffort::measure;
  const double work = (settings.in_time()                                       ? course.steps()
                       : settings.states.goes_on() || settings.states.modes > 0 ? 500
                                                                                : 20) *
                      point_count(course.problem.grid);
  return work / rank_count(comm) > 2e7 ? PlanEffort::measure : PlanEffort::estimate;
}

Claims::Claims(MPI_Comm comm, const Settings& settings) {
  check_memory(comm, settings);  // before any field is loaded; SetUp checks again, when it has counted the components
  on_first_rank(comm, [&] { check_paths(settings); });
  const std::optional<Restart>& restart = settings.restart;
  std::vector<std::string> own_files;
  if (restart && restart->resumes_output) own_files = {restart->path, settings.output, xdmf_path(settings.output)};
  for (const Option& file : written_files(settings)) {
    files.emplace_back(comm, file.name, file.value, file.name == "-output");
    on_first_rank(comm, [&] {
      const bool own = std::any_of(own_files.begin(), own_files.end(),
                                   [&](const auto& path) { return resolved(path) == resolved(file.value); });
      if (own || settings.overwrite || !exists(file.value)) return;
      throw bad_input(file.name, " '", file.value,
                      "' exists already; choose another name, or give -overwrite to replace it",
                      file.name == "-checkpoint" ? ", or -restart to go on from it" : "");
    });
  }
  if (restart && restart->resumes_output && !restart->header.of_search) {
    Ending ending = Ending::closed;
    on_first_rank(comm, [&] {
      ending = check_resumable(settings.output, restart->header, settings.overwrite, files.front().abandoned());
    });
    mend_output = ending == Ending::open;
    if (on_any_rank(comm, ending != Ending::closed) && !settings.overwrite) refuse_older_checkpoint(comm, settings);
  }
  if (!settings.wisdom.empty()) load_wisdom(comm, settings.wisdom);
}

SetUp::SetUp(MPI_Comm comm, const Settings& settings) {
  const std::optional<Restart>& restart = settings.restart;
  const Problem& problem = settings.problem;
  LoadedFields potential;  // for what it has to tell; every equation reads the values for its own grid
  if (!settings.potential_file.path.empty())
    potential = load_potential(settings.potential_file, {comm, axes_of(problem)}, axes_of(problem));
  potential.fields.clear();
  LoadedFields loaded = restart ? LoadedFields() : initial_fields(settings, {comm, axes_of(problem)});
  initial = std::move(loaded.fields);
  Settings counted = settings;
  if (!restart) counted.components = initial.size();
  counted.needs = survey(comm, counted);
  const double memory = check_memory(comm, counted);
  equation =
      std::make_unique<Equation>(comm, problem, counted.components, choose_effort(comm, settings, settings.course()));
  print_problem(*equation, settings, memory, loaded.resampling, potential.resampling);
  cite_methods(settings);
  equation->warnings.hold();
  if (!settings.idle.empty())
    equation->warnings.warn("idle", text("this run makes no use of ", join(settings.idle, ", ")));
  const auto empty = each(settings.empty_options_files, [](auto& file) { return file.name + " '" + file.value + "'"; });
  if (!empty.empty()) {
    equation->warnings.warn("options", text("there are no options in ", join(empty, " or "),
                                            "; see whether that is the right file, and was saved"));
  }
  if (!loaded.warning.empty()) equation->warnings.warn("loading", loaded.warning);
  if (!potential.warning.empty()) equation->warnings.warn("loading_potential", potential.warning);
  const auto forgotten =
      each(settings.initial.forgotten, [](auto& then) { return then.name + " " + quoted_excerpt(then.value); });
  if (forgotten.empty()) return;
  equation->warnings.warn("origin", text("'", settings.initial.file.path, "' was computed with ", join(forgotten, " "),
                                         ", but this run uses the defaults; give those options to keep them"));
}

void SetUp::save_wisdom(const Settings& settings) const {
  if (settings.wisdom.empty()) return;
  on_first_rank(equation->comm(), [&] {
    try {
      write_atomically(settings.wisdom, export_wisdom());
    } catch (const Error& error) {
      throw write_failed("-fft_wisdom: ", error.what());
    }
  });
}

}  // namespace fnls
