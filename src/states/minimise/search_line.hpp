#pragma once

#include "equation/equation.hpp"
#include "states/minimise/broyden.hpp"

namespace fnls {

/// A descent minimises E - Σ μ_c · mass_c over the fields that meet this. The components form the groups of the
/// equation's phases, or one group together, and each group has a scale factor. That either holds the group's mass, or
/// else makes the functional stationary under scaling (the Nehari manifold).
struct Constraint {
  std::size_t group(std::size_t c) const { return group_of[c]; }
  bool holds_mass() const { return mass[0] > 0; }

  std::size_t groups = 1;
  std::vector<std::size_t> group_of;  ///< of each component
  std::vector<double> charge;         ///< the weight of each component in its group's mass
  std::vector<double> mu;             ///< of each component
  std::vector<double> mass;           ///< of each group, and then zeros; all zeros on the Nehari manifold
};

/// The functional along u + θd, with each point scaled onto the constraint. The products of both levels hold all that
/// is linear and not pointwise, so a point takes a pass over the grid, but no transform unless there is a kernel.
/// Every call is collective.
class SearchLine {
 public:
  struct Place {
    double theta = 0;
    std::vector<double> squares;  ///< of the groups' scale factors
    std::vector<double> excess;   ///< of each group's Rayleigh quotient over its μ
    std::vector<double> local;    ///< each component's ∫ W |u + θd|², and the like of the nonlinear field terms
    double slope = 0;             ///< of the functional, by θ
  };

  /// `trial` is room to work in. A scaling is good enough once the excess is within `tolerance`.
  SearchLine(Equation& equation, const Constraint& constraint, const Level& level, const Level& direction, Level& trial,
             double tolerance);

  /// Those that hold the constraint's masses.
  std::vector<double> squares_for_mass(double theta) const;
  /// With these scale factors. Throws where f has no value.
  Place evaluate(double theta, const std::vector<double>& squares);
  /// The fields themselves on the constraint, if they can be scaled onto it. Of several scalings this takes the
  /// smallest, or else the one that they are near.
  std::optional<Place> origin(bool smallest);
  /// The first minimum for θ ≥ 0, or a step of half the field's size if that comes first.
  Place minimum();
  /// That search has met the end of the constraint.
  bool blocked() const { return blocked_; }

 private:
  using Quadratic = std::array<double, 3>;

  std::vector<double> group_masses(double theta) const;
  std::optional<Place> try_at(double theta, const std::vector<double>& squares);
  std::optional<Place> scaled(double theta, std::vector<double> squares);
  std::optional<std::vector<double>> first_crossing();

  Equation& equation_;
  const Constraint& constraint_;
  const Level &level_, &direction_;
  Level& trial_;
  double tolerance_;
  Densities densities_;
  /// Each component's integrals of |u + θd|², and of its conjugate times the product, less μ times the first.
  std::vector<Quadratic> mass_, linear_;
  /// The nonlinear field terms at the trial point; empty if there are none.
  std::vector<Field> sources_;
  Broyden scaling_;
  bool blocked_ = false;
};

}  // namespace fnls
