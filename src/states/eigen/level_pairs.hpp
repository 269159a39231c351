// Comparing the lowest levels at two nearby values of a parameter. All of it is serial.
#pragma once

#include "support/archive.hpp"

namespace fnls {

/// The lowest levels at one place p of a family.
struct LevelList {
  double p = 0;
  /// They are in the order of Modes::levels.
  std::vector<Complex> levels;
  /// No level with a real part below this one is missing.
  double top = 0;
  /// Two levels that are nearer than this may be one double level.
  double resolution = 0;
  /// How many probes have led to this place. It is 0 for a stored value.
  int depth = 0;

  void transfer(Archive& archive);
};

/// Two levels of a list. Their mean and the square of their difference are smooth through an exceptional point.
struct LevelPair {
  LevelPair(const LevelList& list, std::size_t a, std::size_t b);

  /// Their numbers in the list. Of a conjugate pair, the first has the positive imaginary part.
  std::size_t first, second;
  Complex mean, square;

  double gap() const { return std::sqrt(std::abs(square)); }
};

/// A conjugate pair that one list has and the other lacks.
struct LonePair {
  const LevelList& with;
  const LevelList& without;
  LevelPair conjugates;
  /// The two levels of the other list from which it has most likely come, if that list has two without a conjugate.
  std::optional<LevelPair> parents;

  /// Whether there are parents, and they lie about where the pair does.
  bool has_near_parents() const;
  /// Whether the other list would show the pair, if it had not moved by much more than its own size.
  bool lies_below(double share_of_gap) const {
    return without.top - conjugates.mean.real() > share_of_gap * conjugates.gap();
  }
};

/// Returns the conjugate pairs of `with` that have no counterpart in `without`.
std::vector<LonePair> lone_pairs(const LevelList& with, const LevelList& without);

}  // namespace fnls
