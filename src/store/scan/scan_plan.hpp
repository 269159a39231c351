#pragma once

#include "support/standard.hpp"

namespace fnls {

/// A scanned name and its values.
struct ScanAxis {
  std::string name;
  std::vector<double> values;
};

/// The runs of a scan. There is one for each combination of values, and the last axis varies fastest.
struct ScanPlan {
  std::vector<ScanAxis> axes;

  Index runs() const;
  /// Returns the value of each axis in a run.
  std::vector<double> values_of(Index run) const;
  /// Returns words such as "run 3 (W = 0.1, alpha = 1.6)".
  std::string describe(Index run) const;
};

}  // namespace fnls
