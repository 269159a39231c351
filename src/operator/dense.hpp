// The dense reference paths: the only places where one rank holds a whole field.
#pragma once

#include <numeric>

#include "grid/point_gather.hpp"
#include "operator/laplacian.hpp"

namespace fnls {

/// Moves whole fields to and from rank 0, where they are in natural order. Every call is collective.
class WholeField {
 public:
  explicit WholeField(const Grid& grid)
      : size_(grid.rank() == 0 ? grid.points() : 0),
        local_points_(grid.local_points()),
        points_(grid, first_indices(size_)) {}

  /// All points on rank 0, none elsewhere.
  Index size() const { return size_; }
  void gather(const Complex* field, Complex* whole) const { points_.gather(field, whole); }
  void scatter(const Complex* whole, Complex* field) const {
    std::fill_n(field, local_points_, 0.0);
    points_.add(whole, field);
  }

 private:
  static std::vector<Index> first_indices(Index count) {
    std::vector<Index> indices(count);
    std::iota(indices.begin(), indices.end(), 0);
    return indices;
  }

  Index size_, local_points_;
  PointGather points_;
};

/// The entries of K by their row and column, on rank 0.
class DenseLaplacian {
 public:
  /// Collective.
  DenseLaplacian(Laplacian& laplacian, const WholeField& whole)
      : grid_(laplacian.grid()),
        first_column_(whole.size()),
        medium_and_shape_(whole.size(), 1.0),
        points_(whole.size()) {
    const Reals column = laplacian.column();
    whole.gather(Field(column.begin(), column.end()).data(), first_column_.data());
    if (const MediumAndShape* around = laplacian.medium_and_shape()) {
      Field both(grid_.local_points());
      for (Index j = 0; j < grid_.local_points(); ++j) both[j] = {around->weight[j], around->correction_at(j)};
      whole.gather(both.data(), medium_and_shape_.data());
    }
    for (Index natural = 0; natural < whole.size(); ++natural) {
      Index rest = natural;
      for (int a = grid_.dimension() - 1; a >= 0; --a) {
        points_[natural][a] = rest % grid_.axis(a).points;
        rest /= grid_.axis(a).points;
      }
    }
  }
  double operator()(Index row, Index column) const {
    const MultiIndex& p = points_[row];
    const MultiIndex& q = points_[column];
    const double plain =
        first_column_[grid_.natural({std::abs(p[0] - q[0]), std::abs(p[1] - q[1]), std::abs(p[2] - q[2])})].real();
    return medium_and_shape_[row].real() * plain * medium_and_shape_[column].real() +
           (row == column ? medium_and_shape_[row].imag() : 0);
  }

 private:
  Grid grid_;
  Field first_column_;
  Field medium_and_shape_;  // the weight and the correction, as real and imaginary part
  std::vector<MultiIndex> points_;
};

}  // namespace fnls
