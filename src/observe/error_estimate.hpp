#pragma once

#include "observe/bands.hpp"
#include "observe/probes.hpp"
#include "observe/run_totals.hpp"

namespace fnls {

/// A running estimate of a time run's error, in the L² norm and relative to the field's.
///
/// Every few steps it measures the defects, the rates at which the scheme and the stencil leave the true equation, and
/// it adds them up over time. A band of frequencies stops counting once it is as wrong as it can be, so that a faint
/// tail of fast waves does not pass for a large error. Every call that takes a level is collective.
class ErrorEstimate {
 public:
  /// `order` is the scheme's, and `interval` the most steps between two samples.
  ErrorEstimate(Equation& equation, int order, Index interval);

  /// From now on it also probes the terms' formulas, those of the nonlinearity at this density.
  void probe_terms(double density) { probe_.emplace(equation_, density); }
  void probe_initial_data(const Level& level, const InitialFields& initial) {
    scalars_.unseen_at_start = unseen_in_initial_data(equation_, level, initial);
  }

  /// Whether the level after this many steps is to be sampled.
  bool sample_due(Index step) const { return static_cast<double>(step) >= scalars_.next_sample; }
  /// `defect` is the scheme's for component c.
  void sample(std::size_t c, const Level& level, const Complex* defect);
  /// After each step, and after its samples if it was due.
  void add_step(Index step, const Level& level, const Record& record, bool sampled);

  /// The parts of the estimate. Those that are `unseen` come from the probes, and are included in `time` and `space`.
  struct Parts {
    double time, space, solver, unseen_in_time, unseen_in_space;
  };
  Parts parts() const;
  /// What `time` would be with a step that is `parts` times shorter, and `space` on a grid that is `refinement` times
  /// finer and has this order. Both are for a run `stretch` times as long.
  double in_time_with(double parts, double stretch) const;
  double in_space_with(double refinement, int order, double stretch) const;
  /// One that would follow the terms where the probes found most.
  double step_that_follows_terms() const { return step_for_terms_; }

  void for_each_number(const NumberVisitor& visit);

 private:
  /// One source's error in one component.
  struct Accumulated {
    Bands rate{};
    Bands reached{};    ///< the integral of the rate, up to twice the band's amplitude
    Bands unbounded{};  ///< the same without that bound, and as if the defect kept its order at any step
    double total = 0;
    /// Returns the growth of the total.
    double advance(double time, const Bands& amplitude);
  };
  struct OfComponent {
    Bands amplitude{};  ///< the largest so far
    Accumulated time, space;
  };
  /// The errors of coupled components count against their total mass, and add up.
  double together(double a, double b) const { return equation_.mixes() ? std::hypot(a, b) : std::max(a, b); }
  /// The worst component's error, if `scale(band)` multiplied its defect.
  template <class Scale>
  double predicted(Accumulated OfComponent::*source, const Scale& scale) const;

  Equation& equation_;
  int order_;
  double longest_interval_;
  std::vector<BandAnalyser> analysers_;  // one for each K
  std::optional<TermProbe> probe_;
  std::vector<OfComponent> of_;
  struct {
    double next_sample = 2, interval = 0, covered = 0;  // in steps
    double first_mass = 0, remaining = 1;               // the share of the norm that has not been lost
    double solver = 0, unseen_at_start = 0, unseen_in_space = 0, unseen_moving_rate = 0;
    double unseen_in_time = 0, worst_step = 0, parts_needed = 0;
    double peak_sampled = 0;
  } scalars_;
  double step_for_terms_ = 0;
};

}  // namespace fnls
