// The dense reference paths: the only places where one rank holds a whole field.
#pragma once

#include "grid/point_gather.hpp"
#include "operator/laplacian.hpp"

namespace fnls {

/// Moves whole fields to and from rank 0, where they are in natural order. Every call is collective.
class WholeField {
 public:
  explicit WholeField(const Grid& grid);

  /// All points on rank 0, none elsewhere.
  Index size() const { return size_; }
  void gather(const Complex* field, Complex* whole) const { points_.gather(field, whole); }
  void scatter(const Complex* whole, Complex* field) const;

 private:
  Index size_, local_points_;
  PointGather points_;
};

/// The entries of K by their row and column, on rank 0.
class DenseLaplacian {
 public:
  /// Collective.
  DenseLaplacian(const Laplacian& laplacian, const WholeField& whole);
  double operator()(Index row, Index column) const;

 private:
  Grid grid_;
  Field first_column_;
  std::vector<MultiIndex> points_;
};

}  // namespace fnls
