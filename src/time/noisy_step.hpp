#pragma once

#include "equation/brownian_path.hpp"
#include "time/stepper.hpp"

namespace fnls {

/// Puts an implicit update between the noises of the first and the second half of its time. It keeps both ends of the
/// update, since the levels of the history are too rough in time to show the scheme's defect. Every call is collective.
class NoisyStep {
 public:
  /// Its memory, in levels.
  static constexpr int levels = 2;

  /// The equation must have noise.
  explicit NoisyStep(Equation& equation);

  /// Returns the level that the update is to start from, for an update that spans one or two steps and ends with
  /// `step`.
  Level& begin(const Level& old, const Step& step, std::size_t span);
  /// Takes the result of the update through the rest of the noise.
  void finish(Level& fresh);
  /// Visits `share` times the residual that the last update leaves in the collocation at Lobatto's three points. It
  /// overwrites both ends of that update.
  void for_each_defect(double share, const DefectVisitor& visit);

 private:
  Equation& equation_;
  Densities densities_;
  /// The halves of the update's time.
  TimeInterval first_half_;
  TimeInterval second_half_;
  Level start_;
  Level end_;
};

}  // namespace fnls
