#pragma once

#include "time/implicit_update.hpp"
#include "time/stepper.hpp"

namespace fnls {

/// Up to three levels with their times, in units of the step, through which a polynomial gives a first guess.
struct Extrapolation {
  std::array<const Level*, 3> levels;
  std::array<double, 3> times;
  int count;

  /// Sets u and its product in one component of `guess`, which may be one of the levels.
  void evaluate(double time, std::size_t component, Level& guess) const;
};

/// Through those of the levels n, n - 1 and n - 2 that exist, with the newest at time 0.
Extrapolation through_history(const std::vector<Level>& history, Index n);

/// What the implicit schemes share: the levels n, n - 1 and n - 2, of which those from before the start are zero, and
/// the updates with their KSPs.
class ImplicitStepper : public Stepper {
 public:
  /// `scales` lists every |s| / τ of the updates.
  ImplicitStepper(Equation& equation, StepperStart& start, const std::vector<double>& scales);
  /// For Scheme::survey.
  static MemoryNeeds survey(MPI_Comm comm, const Problem& problem, std::size_t components, int levels, int scales);

  Stage prepare_step(Index n) override;
  void step(const Step& step) final;
  void go_back(const Level& level) final;
  void complete(Index n, Record& record) override;
  bool warn(const Record& record) override;
  void for_each_defect(const Step& step, const DefectVisitor& visit) final;
  std::string cause_of_drift(bool of_mass, double drift) const override;
  const std::vector<Level>& levels() const final { return history_; }
  void for_each_number(const NumberVisitor& visit) final { visit("alternating_steps", alternating_steps_); }
  const LinearSolver* solver() const final { return &updates_.solver(); }

 protected:
  /// Leaves level n + 1 in place of the oldest, and adds to the reports.
  virtual void advance(const Step& step) = 0;

  Equation& equation_;
  int order_;
  std::vector<Level> history_;
  ImplicitUpdates updates_;
  std::vector<SolveReport> reports_;
  /// complete() gives the energy of the levels n and n - 1 together.
  bool pairs_levels_ = false;
  /// For how many steps in a row the density has bent more than it has moved.
  double alternating_steps_ = 0;
  /// The scheme's defect, over the residual that its levels leave in Simpson's rule. It is 1 below order 4.
  double share_of_simpson_ = 1;
  /// The options that have loosened its solves.
  std::vector<std::string> loose_options_;

 private:
  /// sum += a u + b H u, for component c of a level; `sum` starts from zero if `fresh`.
  void add_to_defect(const Level& level, std::size_t c, double a, Complex b, bool fresh, Field& sum);

  std::vector<Densities> densities_;
  std::vector<Field> defects_;
  bool allocated_ = false, stepped_ = false, went_back_ = false, counting_ = false;
};

/// A part of a step, in units of it. It may run backwards.
struct SubStep {
  Step whole;
  double from, length;
  LossRelief relief{};
};

/// Conservative Crank-Nicolson steps, by updates of the caller's.
class CrankNicolsonIteration {
 public:
  explicit CrankNicolsonIteration(ImplicitUpdates& updates)
      : equation_(updates.equation()),
        updates_(updates),
        before_(equation_.components.size()),
        source_(equation_.has_field_terms() ? equation_.grid.local_points() : 0) {}

  /// Collective. One from `old` to `fresh`, iterated to convergence from the guess. Adds to the reports' iterations.
  void take(const SubStep& step, const Extrapolation& guess, const Level& old, Level& fresh,
            std::vector<SolveReport>& reports);

 private:
  double residual_of(std::size_t c, const Level& old, const Level& fresh, double norm);

  Equation& equation_;
  ImplicitUpdates& updates_;
  std::vector<double> before_;  // each component's residual in the last sweep
  Field source_;                // the field terms of one component
};

}  // namespace fnls
