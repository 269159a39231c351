#pragma once

#include "settings/observables.hpp"
#include "states/continuation/branch.hpp"
#include "states/eigen/stability.hpp"
#include "store/output/output_file.hpp"
#include "tasks/set_up.hpp"

namespace fnls {

/// Stores a stationary state, and goes on to its stability and its family if they are wanted. A checkpoint holds the
/// last point of the branch, and counts the stored states as a run in time counts its steps. Every call is collective.
class FamilyTask : public Task {
 public:
  /// What the search for the first state has taken.
  struct Effort {
    Index iterations = 0, newton_iterations = 0, krylov_iterations = 0;
  };

  FamilyTask(Job& job, Settings settings, std::shared_ptr<Equation> equation);
  static std::unique_ptr<FamilyTask> from_state(Job& job, const Settings& settings, std::shared_ptr<Equation> equation,
                                                StateVector state, const Effort& effort);
  static std::unique_ptr<FamilyTask> from_checkpoint(Job& job, Settings settings);

  const char* name() const override { return task_names::family; }
  Warnings& warnings() override { return equation_.warnings; }
  void start() override;
  bool finished() const override { return examined_ != 0 && (!is_family() || here_.state.p == 1); }
  void advance() override;
  Position position() const override;
  void transfer(Archive& archive) override;
  void conclude() override;
  void stop(const std::string& reason) override;
  Error salvage(const Error& error) override;

 private:
  /// What changes at a threshold. Checkpoints hold these numbers.
  enum class Change { mass_turns, fold, loses_stability, gains_stability };

  bool is_family() const { return !settings_.states.family_end.empty(); }
  void take_step();
  std::unique_ptr<Stability> examine(const StateVector& state, Index count);
  std::vector<double> find_thresholds(const BranchPoint& next, double growth_rate);
  StationaryState store(const StateVector& state);
  void store(const Stability& stability);
  void for_each_number(const NumberVisitor& visit);
  void close(Ending ending);
  std::string describe(const std::vector<double>& mu, const std::vector<double>& mass) const;
  void print_thresholds() const;
  void print_summary();

  std::shared_ptr<Equation> shared_equation_;
  Equation& equation_;
  Linearisation linear_;
  Observables observables_;
  const Path path_;
  Newton newton_;
  Branch branch_;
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
  bool came_back_ = false;
};

}  // namespace fnls
