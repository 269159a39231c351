#pragma once

#include <cstdint>

#include "support/array.hpp"

namespace fnls {

/// A stretch of time in a binary tree. The roots are very long, and each interval has two halves. The steps of a run
/// are the intervals of one depth, so runs whose steps differ by a power of 2 have the same tree.
struct TimeInterval {
  /// How often a root has been halved to give it.
  int depth = 0;
  /// Its number among the intervals of its depth. Number 0 begins at t = 0.
  Index number = 0;
  double start = 0;
  double length = 0;

  /// Returns the step of this length that begins at a time.
  static TimeInterval of_step(double start, double length);
  /// Returns the first half for 0, and the second for 1.
  TimeInterval half(int which) const { return {depth + 1, 2 * number + which, start + which * length / 2, length / 2}; }
  double middle() const { return start + length / 2; }
};

/// Independent Brownian motions of unit variance, one for each of some keys, by Lévy's construction: the mean slope
/// over each half of an interval is that over the whole, plus or minus a normal number of the interval's own.
///
/// A slope depends only on the key, the stream and the interval. It is the same to the last bit whatever has been
/// asked before, so there is no state to save.
class BrownianPath {
 public:
  /// Its memory, in real arrays of the keys' number.
  static constexpr int arrays = 6;

  /// The keys are hashes, and must outlive the path. The intervals to come are steps of this length, or parts of them.
  BrownianPath(const std::vector<std::uint64_t>& keys, std::uint64_t stream, double step);

  /// Returns the increments over the interval, divided by its length. They last until the next call.
  const Reals& slopes(const TimeInterval& interval);

 private:
  /// Names an interval by its depth and its number.
  using Node = std::pair<int, Index>;
  struct Slopes {
    std::optional<Node> node;
    Reals values;
  };

  /// Sets the slopes over a node, from those over an interval that holds it, or else from the root.
  void descend(const Slopes* ancestor, const Node& node, Slopes& result);
  /// Returns the normal numbers that split a node. Those of the depth -1 give the slopes over a root.
  const Reals& normal_numbers(const Node& node);

  const std::vector<std::uint64_t>& keys_;
  std::uint64_t stream_;
  int step_depth_;
  double root_length_;
  /// The slopes over some of the intervals that hold the last one, the longest first.
  std::vector<Slopes> kept_;
  Slopes result_;
  Slopes normal_numbers_;
};

}  // namespace fnls
