// Sampling the user's formulas between the points and between the steps, to see what the run cannot. A value that
// cannot be had there counts as no finding.
#pragma once

#include "observe/diagnostics.hpp"

namespace fnls {

/// Gives the initial fields on a grid.
using InitialFields = std::function<std::vector<Field>(const Grid&)>;

/// Collective. How far the level's interpolant is from the initial data between the points, relative to its norm.
double unseen_in_initial_data(Equation& equation, const Level& level, const InitialFields& initial);

/// Probes the problem's profiles, and a tabulated potential. Results do not depend on the number of ranks.
class TermProbe {
 public:
  /// Collective.
  TermProbe(const Equation& equation, double density);

  /// Collective. The rate at which the field goes wrong through steady features that the grid misses: their strength,
  /// averaged under the density.
  double unseen_if_steady(const Level& level, const Record& record) const;
  /// The same for the terms that move, from the cells that hold most of the mass. It costs a part of a step.
  double unseen_if_moving(const Level& level, const Record& record) const;

  /// In radians, at a few places where the field is.
  struct StepFinding {
    double unseen = 0;  ///< the phase from features that are shorter than the step
    double change = 0;  ///< how much the phase of a step changes from one step to the next
    Point worst{};
  };
  /// Of the step that ends at this record.
  StepFinding probe_step(Index step, const Record& record) const;
  /// Into how many parts that step must be cut to follow the terms at a point.
  double parts_needed(const Record& record, const Point& x) const;

 private:
  Complex value(bool steady, const Point& x, double t) const;
  double unseen_in_cell(bool steady, const MultiIndex& j, double t, int samples) const;

  const Equation& equation_;
  std::vector<Profile> profiles_;
  bool moving_ = false, rough_ = false;
  std::vector<std::pair<Index, double>> rough_cells_;
};

}  // namespace fnls
