#pragma once

#include "states/newton/newton.hpp"

namespace fnls {

/// Collective. The guess as a stack, at the points of any grid of the same sizes.
using GuessOnGrid = std::function<Field(const Grid&)>;

/// Brings a rough guess nearer to a state: to the one at the start of the path, or to any state, whatever its μ and
/// mass. It tries a few amplitudes and widths, which tells nothing about the equation: Newton's method has the last
/// word on whether a state is found. Every call is collective.
class GuessFitter {
 public:
  GuessFitter(Linearisation& linear, const Path& path)
      : linear_(linear), path_(path), f_(linear.size()), pf_(linear.size()) {}

  /// Sets its amplitudes, and each μ that the path leaves free.
  void fit(StateVector& guess, bool of_any_state) {
    prepare(guess);
    fit_prepared(guess, 24, of_any_state);
  }
  /// The guess, stretched about its centre by the factor that fits best, if that is clearly better.
  std::optional<StateVector> fit_width(const StateVector& guess, const GuessOnGrid& on_grid, bool of_any_state);
  /// Preconditioned descent at a held mass or on the Nehari manifold, as in Petviashvili's method. It keeps the guess's
  /// symmetry, but in the end nothing else. False if it gets nowhere.
  bool relax(StateVector& place);

 private:
  /// Builds the preconditioner P, while the amplitude is unknown.
  void prepare(const StateVector& guess);
  /// ‖P F(u)‖ / ‖u‖
  double misfit(StateVector& place, bool free_mu);
  /// Returns the misfit.
  double fit_prepared(StateVector& place, int octaves, bool of_any_state);
  /// Scales a group, or all, by the factor that fits best. Of those that fit about as well, it takes the nearest to 1.
  void fit_amplitude(StateVector& place, std::optional<std::size_t> group, bool free_mu, int octaves);
  void scale(StateVector& place, std::optional<std::size_t> group, double factor) const;
  /// Sets each μ to the mean of the operator over the guess, and leaves F(u) in f_.
  void take_mean_mu(StateVector& place);
  void give_masses(StateVector& place);
  /// Makes Re⟨u, F(u)⟩ zero, by the secant method in the logarithm of the amplitude.
  void balance(StateVector& place);

  Linearisation& linear_;
  const Path& path_;
  Field f_, pf_;
};

}  // namespace fnls
