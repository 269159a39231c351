#pragma once

#include "states/parameter.hpp"
#include "states/state_vector.hpp"

namespace fnls {

/// The equation at each p of a family. Without a Parameter it is the same for all p. All have the phase symmetries of
/// the first. Every call is collective.
class VaryingEquation {
 public:
  /// The derivatives by p at fixed fields.
  struct Slope {
    /// That of (K + W)u + S(u).
    Field of_terms;
    /// That of each group's mass, without the cell volume. It is zero unless p changes the weights of the components.
    std::vector<double> of_masses;
  };

  /// `first` is the equation at p = 0.
  VaryingEquation(Linearisation& first, Parameter parameter) : first_(first), parameter_(std::move(parameter)) {}

  const Parameter& parameter() const { return parameter_; }
  /// Throws an Error if the parameter's value gives no equation.
  std::shared_ptr<Linearisation> at(double p);
  /// There must be a parameter.
  Slope slope_at(double p, const Field& u);
  /// Returns the words by which messages name a state, such as "mu = -1" or "alpha = 1.2".
  std::string place_of(const StateVector& state) const;

 private:
  struct Instance;

  Linearisation& first_;
  Parameter parameter_;
  /// The last few that were asked for, with the newest first.
  std::deque<std::shared_ptr<Instance>> recent_;
};

}  // namespace fnls
