#pragma once

#include <vector>

#include "grid/grid.hpp"
#include "support/handle.hpp"

namespace fnls {

/// Fetches the values at chosen points of a grid from whichever ranks own them. Everything is collective.
class PointGather {
 public:
  /// `wanted` holds this rank's natural indices.
  PointGather(const Grid& grid, const std::vector<Index>& wanted);

  /// values[i] = field at wanted[i]
  void gather(const Complex* field, Complex* values) const;
  /// The transpose: field at wanted[i] += values[i]
  void add(const Complex* values, Complex* field) const;

 private:
  StarForestHandle forest_;
};

}  // namespace fnls
