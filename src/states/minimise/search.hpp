#pragma once

#include "states/minimise/descent.hpp"
#include "states/minimise/starts.hpp"
#include "states/minimise/symmetry.hpp"
#include "states/minimise/vortices.hpp"
#include "time/evolution.hpp"

namespace fnls {

/// Minimises the energy at fixed masses, or the action at fixed μ, by a series of descents, an iteration at a time.
/// Every call is collective, and throws solve_failed if there is no minimiser.
///
/// The first descent is from the guess, and the others from Starts. The lowest state so far is kept, and is tested by
/// disturbing it and descending again: a minimum comes back, and a saddle gives way to a lower state. After a user's
/// guess, that test only leads to a warning.
class GroundStateSearch {
 public:
  /// `state` holds the guess as its only level, or else what levels() and for_each_number() have shown.
  GroundStateSearch(Equation& equation, const StateGoal& goal, State state);

  bool finished() const { return stage_ == Stage::finished; }
  void iterate();
  /// Of all descents.
  Index iterations() const { return static_cast<Index>(all_iterations_); }
  /// Of the present descent.
  double residual() const { return residual_; }
  /// How many have been tried, the guess included.
  Index starts() const { return 1 + static_cast<Index>(starts_begun_); }

  std::vector<const Level*> levels();
  void for_each_number(const NumberVisitor& visit);

  /// Once, when it has finished. Gives the warnings.
  StationaryState result();

 private:
  /// What the present descent is for. Checkpoints hold these numbers.
  enum class Stage { linear_level, guess, other_start, completion, test, finished };

  /// Where a descent has ended. All are numbers that a checkpoint can hold.
  struct Outcome {
    double functional = 0, residual = 0, iterations = 0, converged = 0, tested = 0, solved_for_mass = 0;
    /// Why it is no state: it is a spike, the rotation has flung it out, or no mass has the given μ.
    double collapsed = 0, escaped = 0, lost = 0;
    std::vector<double> mu, mass, kinetic;

    bool failed() const { return collapsed + escaped + lost != 0; }
  };

  void resume(State& state);
  bool begin(Stage stage, const std::vector<double>& masses = {});
  void begin_at_guess(bool after_linear_level);
  void begin_next();
  /// Ends descents and begins others, until one needs a step or none is left.
  void settle(bool fresh);
  double tolerance() const;
  double most_iterations() const;
  const StateGoal& present_goal() const { return stage_ == Stage::linear_level ? linear_goal_ : goal_; }

  Outcome measure(bool converged);
  void conclude(const Outcome& outcome);
  bool is_lower(const Outcome& outcome) const;
  bool is_another_state(const Outcome& outcome);
  void check_linear_level(bool converged) const;
  Error failure() const;
  Error unconverged() const;

  Equation& equation_;
  const StateGoal& goal_;
  const StateGoal linear_goal_;
  Level level_, best_level_;
  const Traits& traits_;
  const Hold hold_;
  Starts starts_;
  Descent descent_;
  Stage stage_ = Stage::guess;
  Outcome best_;
  std::vector<Symmetry> of_guess_;
  double residual_ = 0, iterations_ = 0, all_iterations_ = 0, starts_tried_ = 0, starts_begun_ = 0;
  /// How far below a guess's state its test has led; and the functional of the lowest start that collapsed.
  double fall_ = 0, lowest_collapse_ = huge;
};

}  // namespace fnls
