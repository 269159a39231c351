#pragma once

#include "import/initial_file.hpp"
#include "states/state.hpp"
#include "store/checkpoint/checkpoint.hpp"
#include "time/evolution.hpp"
#include "verify/accuracy_goal.hpp"
#include "verify/refinement.hpp"

namespace fnls {

struct InitialSettings {
  /// The fields that a program has given to the library, one for each component.
  std::vector<std::function<Complex(const Point&)>> functions;
  /// For each component, with the options that gave them. There are no formulas if there is a file.
  std::vector<Option> formulas, kicks;
  /// How many components the options' lists make, and the first of those options; 0 if there is none.
  std::pair<std::size_t, std::string> listed;
  FileChoice file{"-initial_file", "", {}, "", ""};
  /// The options of the run that wrote the file, where this run has replaced them by defaults.
  std::vector<Option> forgotten;
};

struct CheckpointSettings {
  std::string path;
  /// Without this, only a stop signal writes one.
  bool wanted = false;
  Index interval = 0;
  double period = 600;
  std::optional<double> max_walltime;
};

/// What is asked of a run that is not in time, beside -ground_state.
struct StateSettings {
  bool stationary = false;
  /// The family's last μ or mass, as one value or one for each component; none without a family.
  std::vector<double> family_end;
  /// The states to be stored at even spaces; 0 stores every step.
  Index family_count = 0;
  Index stability = 0, modes = 0;

  /// Whether a state, once it is found, leads to more work.
  bool goes_on() const { return !family_end.empty() || stability > 0; }
};

struct Restart {
  std::string path;
  CheckpointHeader header;
  /// The run goes on in an existing output file. Under a new name, it starts a file at the checkpoint's step.
  bool resumes_output = false;
};

inline constexpr Index usual_snapshots = 100;

/// All that the options ask of a run, read and checked.
struct Settings {
  Problem problem;
  InitialSettings initial;
  Schedule schedule;
  AccuracyGoal accuracy;
  /// `problem.potential` holds its values too.
  FileChoice potential_file{"-potential_file", "", {}, "", ""};
  /// Of noise() in formulas.
  Index seed = 0;
  bool monitor = false;
  bool ground_state = false;
  StateGoal goal;
  StateSettings states;

  /// The task runs inside a program of the user's, through the library. It prints nothing but warnings.
  bool embedded = false;
  /// The solvers of a run in time read their options with this prefix.
  std::string options_prefix;

  /// Only an embedded task can have none.
  std::string output = "fnls.h5";
  Index output_interval = 0;
  /// Neither -output_interval nor -output_dt is given.
  bool spread_snapshots = false;
  std::string observe;
  bool overwrite = false;
  bool error_check = false;
  std::vector<std::string> spectra;
  CheckpointSettings checkpoint;
  std::optional<Restart> restart;

  std::optional<PlanEffort> plan;
  std::string wisdom;

  /// As given, with the problem's defaults filled in and its numbers in one spelling.
  std::vector<Option> in_force;
  /// Those that a checkpoint keeps: all but the ones that fnls should choose again.
  std::vector<Option> to_keep;
  /// Options that play no part in this run.
  std::vector<std::string> idle;
  /// The other files that options have PETSc write.
  std::vector<Option> logs;
  /// Those that were read, at any depth, and the ones among them that held no option.
  std::vector<Option> options_files, empty_options_files;
  /// The default scheme could not take the problem.
  bool scheme_replaced = false;
  /// What the scheme takes for this many components. Until a file has been read, that is a guess.
  std::size_t components = 2;
  MemoryNeeds needs{};

  bool in_time() const { return !ground_state && !states.stationary && states.modes == 0; }
  TimeProblem time_problem() const { return {problem, schedule}; }
  /// The steps between snapshots; 0 if there are none, or if the time decides.
  Index snapshot_interval() const {
    if (spread_snapshots && !std::isfinite(schedule.final_time))
      return std::max<Index>(1, divide_up(schedule.last_step, usual_snapshots));
    return is_adaptive(problem) || schedule.output_dt == 0 ? output_interval
                                                           : std::llround(schedule.output_dt / problem.dt);
  }
};

}  // namespace fnls
