#pragma once

#include <deque>

#include "states/eigen/level_pairs.hpp"

namespace fnls {

/// An exceptional point: two real levels meet there, and go on as a conjugate pair.
struct LevelMeeting {
  double p;
  double level;
  /// About how far p may be from the exceptional point of the run's own grid.
  double uncertainty;
  /// How fast the square of the levels' difference changes with p.
  double slope;
  /// The two real levels next to the point. They belong to the last probe.
  LevelPair parents;
};

/// Locates the exceptional points along a family of levels, from p = 0 to p = 1. It is serial.
///
/// Wherever a conjugate pair is in only one of two neighbouring lists, probes narrow the interval. A pair that has only
/// moved is then recognised. Otherwise the square of the two levels' difference has a root, which the ITP method's
/// shifted false position finds. Two last probes on either side must then show that square with opposite signs.
///
/// The caller adds the list of each stored value, and then serves probe() by take_probe() for as long as there is one.
class ExceptionalSearch {
 public:
  /// A point counts if one of its levels is among the `wanted` lowest. Stored values are `step` apart. `tolerance` may
  /// loosen the search.
  ExceptionalSearch(std::size_t wanted, double step, double tolerance);

  void add_stored(LevelList list);
  /// The place whose levels are needed next.
  std::optional<double> probe() const { return probe_; }
  /// Returns the points that this probe has verified.
  std::vector<LevelMeeting> take_probe(LevelList list);
  /// Gives up the present interval, since the levels of its probe cannot be found.
  void skip_interval();
  /// The first place where a pair has appeared, but no meeting of two real levels could be verified.
  std::optional<double> unverified() const { return unverified_; }

  void transfer(Archive& archive);

 private:
  /// The test of a root by two probes, first on the side of the conjugate pair.
  struct Verification {
    double root = 0;
    /// The way from the root to the side of the conjugate pair.
    double offset = 0;
    double level = 0;
    double gap = 0;
    std::optional<LevelList> conjugate_side;
  };

  /// Sets the next probe, and drops the intervals that need none.
  void plan();
  void drop_interval();
  std::optional<LonePair> first_open_pair() const;
  bool is_wanted(const LonePair& pair) const;
  bool is_open(const LonePair& pair) const;
  void plan_for(const LonePair& pair);
  std::vector<LevelMeeting> verify(const LevelList& real_side);

  std::size_t wanted_;
  double step_;
  double least_width_;
  /// The lists from the start of the present interval to the newest stored value, by rising p.
  std::deque<LevelList> lists_;
  std::optional<double> probe_;
  std::optional<Verification> verification_;
  /// The levels in the present interval whose verification is over.
  std::vector<double> settled_levels_;
  /// The places and the levels of the points that have been returned.
  std::vector<double> known_places_, known_levels_;
  std::optional<double> unverified_;
};

}  // namespace fnls
