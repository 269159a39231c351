#include "operator/dense.hpp"

#include <numeric>

namespace fnls {
namespace {

std::vector<Index> first_indices(Index count) {
  std::vector<Index> indices(count);
  std::iota(indices.begin(), indices.end(), 0);
  return indices;
}

}  // namespace

WholeField::WholeField(const Grid& grid)
    : size_(grid.rank() == 0 ? grid.points() : 0),
      local_points_(grid.local_points()),
      points_(grid, first_indices(size_)) {}

void WholeField::scatter(const Complex* whole, Complex* field) const {
  std::fill_n(field, local_points_, 0.0);
  points_.add(whole, field);
}

DenseLaplacian::DenseLaplacian(const Laplacian& laplacian, const WholeField& whole)
    : grid_(laplacian.grid()), first_column_(whole.size()), points_(whole.size()) {
  const Reals column = laplacian.column();
  whole.gather(Field(column.begin(), column.end()).data(), first_column_.data());
  for (Index natural = 0; natural < whole.size(); ++natural) {
    Index rest = natural;
    for (int a = grid_.dimension() - 1; a >= 0; --a) {
      points_[natural][a] = rest % grid_.axis(a).points;
      rest /= grid_.axis(a).points;
    }
  }
}

double DenseLaplacian::operator()(Index row, Index column) const {
  const MultiIndex& p = points_[row];
  const MultiIndex& q = points_[column];
  return first_column_[grid_.natural({std::abs(p[0] - q[0]), std::abs(p[1] - q[1]), std::abs(p[2] - q[2])})].real();
}

}  // namespace fnls
