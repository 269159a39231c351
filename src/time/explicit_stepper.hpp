#pragma once

#include "operator/propagator.hpp"
#include "time/stepper.hpp"

namespace fnls {

/// What the schemes without solves share. They keep one level, and take K by its exact flow.
class ExplicitStepper : public Stepper {
 public:
  /// What all explicit schemes state alike.
  static Scheme common_scheme();

  /// `flows` counts the different lengths of K's flows in a step.
  ExplicitStepper(Equation& equation, StepperStart& start, int order, std::size_t flows);

  void step(const Step& step) final;
  void go_back(const Level& level) final;
  void for_each_defect(const Step& step, const DefectVisitor& visit) final;
  std::string cause_of_drift(bool of_mass, double drift) const override;
  const std::vector<Level>& levels() const final { return levels_; }

 protected:
  /// Takes the fields from `time` to `time + length`, and adds this rank's share of what is absorbed to `absorbed_`,
  /// without the cell volume. `to` may be `from`. If it is `observed`, this has the equation measure it.
  virtual void advance(const Level& from, Level& to, double time, double length, bool observed) = 0;
  Propagator& propagator(std::size_t c) { return propagators_[equation_.components[c].kinetic]; }
  /// Σ rate · weights over the stretch of `densities_`, with the rate of the absorbing terms.
  double absorption(const double* weights) const;

  Equation& equation_;
  Densities densities_;
  std::vector<double> absorbed_;
  /// Whether a step keeps the mass whatever its length, but for what crosses a wall.
  bool keeps_mass_ = true;

 private:
  int order_;
  std::deque<Propagator> propagators_;
  std::vector<Level> levels_;
  Level spare_;  // after a step, the level before it
};

}  // namespace fnls
