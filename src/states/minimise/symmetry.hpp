// The symmetries by which a user's guess may single out a state. Everything here is collective.
#pragma once

#include "states/state.hpp"

namespace fnls {

/// The symmetries of one component's field.
///
/// A reflection has a number from 1 to 7, whose bits tell which axes it reverses. A set of reflections has the bits of
/// those numbers.
struct Symmetry {
  void transfer(Archive& archive);

  /// The reflections about the field's own centre under which it is odd.
  unsigned odd_reflections = 0;
  /// The reflections about the middle of the box under which both the field and the potential are even.
  unsigned even_reflections = 0;
  /// The most turns that the phase makes on a few circles through the field.
  int winding = 0;
};

/// Returns the symmetries of each component.
std::vector<Symmetry> symmetries_of(const Equation& equation, const Level& level);

/// Warns if the state lacks a symmetry that its guess had.
void warn_of_lost_symmetry(Equation& equation, const std::vector<Symmetry>& of_guess, const Level& state);

}  // namespace fnls
