// What the program prints: the banner, the progress and the summary. Only rank 0 prints.
#pragma once

#include "run/settings.hpp"

namespace fnls {

void say(MPI_Comm comm, const std::string& line);
/// A labelled line of the banner or the summary.
void say(MPI_Comm comm, const std::string& label, const std::string& line);
/// Ten digits.
std::string precise(Complex value);
/// "0.35 s", "12 min"
std::string in_time(double seconds);

/// The lines that both kinds of run begin with. The last two say how the files of the initial data and of the
/// potential were read.
void print_problem(const Equation& equation, const Settings& settings, double memory, const std::string& resampling,
                   const std::string& of_potential);
void print_plan(const Evolution& evolution, const Settings& settings);

void print_run_summary(const Evolution& evolution, const std::vector<Observed>& observed);
void print_state(const Equation& equation, const std::string& what, const StationaryState& state,
                 const std::vector<Observed>& observed);
void print_eigensolver(MPI_Comm comm, Index solves, Index krylov_iterations);
/// Of a search that has written its checkpoint.
ExitCode report_stop(MPI_Comm comm, const Settings& settings, const std::string& how);
/// Collective. The lines that both end with.
void print_ending(const Equation& equation, const Settings& settings);

/// Shows how a run advances: a bar on a terminal, sparse lines in a log, or with -ts_monitor a line for every step.
class Progress {
 public:
  Progress(const Evolution& evolution, const Schedule& schedule, bool monitor);
  Progress(const Progress&) = delete;
  /// Wipes the bar.
  ~Progress();

  void show();

 private:
  enum class Style { silent, monitor, bar, lines };
  Style style_;
  const Evolution& evolution_;
  Schedule schedule_;
  double first_time_, begun_, next_;
};

}  // namespace fnls
