// Probes sample the user's formulas between the grid's points and between the steps, where the run never evaluates
// them. An error that comes from there is called unseen. Where a formula has no value, a probe finds nothing.
#pragma once

#include "observe/diagnostics.hpp"

namespace fnls {

/// Gives the initial fields on a grid.
using InitialFields = std::function<std::vector<Field>(const Grid&)>;

/// Collective. Returns how far the level's interpolant is from the initial data between the points, relative to their
/// norm, in the worst component.
double unseen_in_initial_data(Equation& equation, const Level& level, const InitialFields& initial);

/// Probes the terms that depend on position or time, and a tabulated potential. A term is called moving if it depends
/// on time. Results do not depend on the number of ranks.
class TermProbe {
 public:
  /// How closely the cells of a small grid are searched. A family in a parameter has an equation for each state, and
  /// can afford only a brief search of all but the first.
  enum class Search { close, brief };

  /// Collective. A nonlinearity is probed at this density.
  TermProbe(const Equation& equation, double density, Search search = Search::close);

  /// Collective. Returns the rate at which the field goes wrong through steady features that the grid misses. That is
  /// their strength, averaged under the density of the worst component.
  double unseen_if_steady(const Level& level, const Record& record) const;
  /// Collective. Returns the rate at which the field goes wrong through moving features that the grid misses. It
  /// samples the cells that hold most of the mass, which costs a part of a step.
  double unseen_if_moving(const Level& level, const Record& record) const;

  /// What the moving terms do to the phase during a step, in radians, at a few points where the field is.
  struct StepFinding {
    /// The phase from features that are shorter than the step, as a root mean square over the points.
    double unseen = 0;
    /// The most by which the phase of a step changes from one step to the next.
    double change = 0;
    /// The point with the largest unseen phase.
    Point worst{};
  };
  /// Probes the step that ends at this record.
  StepFinding probe_step(Index step, const Record& record) const;
  /// Returns into how many parts the step that ends at this record must be cut to follow the terms at a point.
  double parts_needed(const Record& record, const Point& x) const;

 private:
  enum class Terms { steady, moving };
  /// A cell of this rank's where the grid misses a part of the steady terms.
  struct RoughCell {
    Index local;
    double unseen;
  };

  void find_rough_cells(bool has_steady_formulas, Search search);
  /// Returns the sum of the terms, or NaN if one has no value.
  Complex value(Terms terms, const Point& x, double t) const;
  double unseen_in_cell(Terms terms, const MultiIndex& j, double t, int samples) const;

  const Equation& equation_;
  std::vector<Profile> profiles_;
  bool has_moving_terms_ = false;
  std::vector<RoughCell> rough_cells_;
  bool any_rank_has_rough_cells_ = false;
};

}  // namespace fnls
