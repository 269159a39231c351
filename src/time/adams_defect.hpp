#pragma once

#include "time/adams_history.hpp"

namespace fnls {

/// The defect of Adams's method in one component, for the error estimate. A sample of it costs about four steps. In
/// between, it is taken to change as the corrections do, which cost nothing.
class AdamsDefect {
 public:
  AdamsDefect(Laplacian& laplacian, Propagator& propagator) : laplacian_(laplacian), propagator_(propagator) {}

  /// Tells of a predicted step. The squares are those of all ranks. The other functions speak of the last such step.
  void follow_step(const TimeSpan& span, const AdamsSquares& squares) {
    span_ = span;
    squares_ = squares;
  }

  /// Collective. Turns `defect` from the slope's change along the correction into the whole defect of the step that
  /// has led to `u`. It overwrites both fields of work.
  template <class Real>
  void sample(AdamsHistory<Real>& history, const AdamsRule& rule, const Field& u, Field& defect, Field& work,
              Field& more_work);

  /// Returns the factor by which the defect has grown since the last sample.
  double growth() const { return sampled_size_ > 0 ? size() / sampled_size_ : 1; }
  /// Whether it has grown so much that the sample no longer stands for it.
  bool has_outgrown_sample() const;

  void transfer(Archive& archive);

 private:
  /// Returns a number that is about proportional to the relative defect.
  double size() const;
  double add_wall_defect(const Field& u, Field& defect, Field& whole, Field& halves);

  Laplacian& laplacian_;
  Propagator& propagator_;
  TimeSpan span_{};
  AdamsSquares squares_;

  // The last sample has found these rates.

  /// The norm of the slope's change along the correction, over the correction's.
  double stiffness_ = 0;
  /// The part of the defect that the correction does not show, from the quadrature and the walls, over the field's
  /// norm.
  double hidden_defect_ = 0;
  double sampled_size_ = 0;
};

}  // namespace fnls
