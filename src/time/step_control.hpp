#pragma once

#include "time/stepper.hpp"

namespace fnls {

/// -ts_adapt_type basic. It takes each step whole and in two halves, keeps the halves, and judges them by the
/// difference. That serves any scheme which needs one level only, and sees every part of its error. Every call is
/// collective.
class StepControl {
 public:
  static constexpr Index sample_interval = 4;  // its defect comes free

  StepControl(Equation& equation, Stepper& stepper, const Scheme& scheme);

  /// Takes a step that meets the tolerances and does not pass `stop`. If it throws, the level is as it was.
  void step(double stop);
  /// As Stepper's, for the last step.
  void for_each_defect(const DefectVisitor& visit) const;
  void for_each_number(const NumberVisitor& visit);

  double time() const { return state_.time; }
  double last_length() const { return state_.last; }
  /// "from 0.001 to 0.02, with 3 rejected"
  std::string describe() const;

 private:
  /// The error of a step of this length, over what the tolerances allow.
  double attempt(double length);
  double longest_allowed() const;
  void require_progress(double length, double error);

  Equation& equation_;
  Stepper& stepper_;
  int order_;
  double stability_limit_;
  Level start_, defect_;
  Reals weights_;                               // of the squared differences
  std::vector<std::array<double, 2>> largest_;  // squares of each component's difference and field
  std::string failure_;                         // of the last attempt
  struct {
    double time = 0, next = 0, last = 0, shortest = 0, longest = 0, rejected = 0, crawled = 0;
  } state_;
};

}  // namespace fnls
