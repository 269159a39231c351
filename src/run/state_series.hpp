#pragma once

#include "run/long_search.hpp"
#include "run/observables.hpp"
#include "states/continuation/branch.hpp"
#include "states/eigen/stability.hpp"
#include "store/output/output_file.hpp"

namespace fnls {

/// Stores a stationary state, and goes on to its stability and its family if they are wanted. A checkpoint holds the
/// last point of the branch, and counts the stored states as a run in time counts its steps. Every call is collective.
class StateSeries {
 public:
  StateSeries(Linearisation& linear, const Settings& settings, LongSearch& search);

  Newton& newton() { return newton_; }
  const Path& path() const { return path_; }

  /// From a state that has been found, or from the settings' checkpoint.
  ExitCode begin(StateVector state, Index iterations);
  ExitCode resume(bool mend_output);

 private:
  /// What changes at a threshold. Checkpoints hold these numbers.
  enum class Change { mass_turns, fold, loses_stability, gains_stability };

  bool is_family() const { return !settings_.states.family_end.empty(); }
  void open_output();
  ExitCode go_on();
  void take_step();
  std::unique_ptr<Stability> examine(const StateVector& state, Index count);
  std::vector<double> find_thresholds(const BranchPoint& next, double growth_rate);
  StationaryState store(const StateVector& state);
  void store(const Stability& stability);
  void for_each_number(const NumberVisitor& visit);
  void checkpoint(const OutputImage& image);
  void close(Ending ending);
  std::string describe(const std::vector<double>& mu, const std::vector<double>& mass) const;
  void print_thresholds() const;
  void print_summary();

  Equation& equation_;
  Linearisation& linear_;
  const Settings& settings_;
  LongSearch& search_;
  Observables observables_;
  const Path path_;
  Newton newton_;
  Branch branch_;
  std::optional<OutputFile> output_;
  BranchPoint here_;
  /// How far the work on `here_` has got.
  double has_tangent_ = 0, examined_ = 0, stored_ = 0;
  double last_step_ = -1, growth_rate_ = 0, iterations_ = 0;
  /// The first state's mass and energy.
  std::array<double, 2> first_{};
  /// For each: a Change, and each component's μ and mass.
  std::vector<double> thresholds_;
  std::vector<Complex> eigenvalues_;
  Index solves_ = 0, krylov_iterations_ = 0;
  double last_checkpoint_ = 0;
  bool came_back_ = false;
};

}  // namespace fnls
