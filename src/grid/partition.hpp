#pragma once

#include "support/standard.hpp"

namespace fnls {

/// `units` runs of `unit` items each, dealt to ranks as evenly as can be. Later ranks may get none.
struct Partition {
  Index units = 0;
  int ranks = 1;
  Index unit = 1;

  /// Returns the first item of a rank. For `ranks` itself it returns total().
  Index first(int rank) const { return unit * (rank * (units / ranks) + std::min<Index>(rank, units % ranks)); }
  Index count(int rank) const { return first(rank + 1) - first(rank); }
  Index total() const { return units * unit; }
  int owner(Index item) const {
    const Index run = item / unit;
    // The first ranks have one run more than the others.
    const Index fewer_runs = units / ranks;
    const Index fuller_ranks = units % ranks;
    const Index runs_in_fuller_ranks = fuller_ranks * (fewer_runs + 1);
    if (run < runs_in_fuller_ranks) return static_cast<int>(run / (fewer_runs + 1));
    return static_cast<int>(fuller_ranks + (run - runs_in_fuller_ranks) / fewer_runs);
  }
};

/// Lines stored one after the other. The first `longer` of them hold `size + 1` points, the others `size`.
struct Lines {
  Index count = 0;
  Index size = 0;
  Index longer = 0;

  Index offset(Index line) const { return line * size + std::min(line, longer); }
  Index length(Index line) const { return size + (line < longer ? 1 : 0); }
  Index points() const { return offset(count); }
};

}  // namespace fnls
