#include "precond/mirror_blocks.hpp"

namespace fnls {
namespace {

/// Entries count as equal if they differ by less than this share of the largest. LAPACK's own rounding errors, on a
/// few thousand rows, are as large.
constexpr double rounding = 1e-12;

template <class Matrix>
bool commutes(const Matrix& matrix, const Mirror& mirror) {
  const auto n = static_cast<Index>(mirror.size());
  double largest_square = 0;
  double largest_squared_difference = 0;
  for (Index column = 0; column < n; ++column) {
    for (Index row = 0; row < n; ++row) {
      const auto entry = matrix[column * n + row];
      const auto image = matrix[mirror[column] * n + mirror[row]];
      largest_square = std::max(largest_square, std::norm(entry));
      largest_squared_difference = std::max(largest_squared_difference, std::norm(entry - image));
    }
  }
  return largest_squared_difference <= rounding * rounding * largest_square;
}

/// Returns one row of each mirrored pair. An even field also has a value on the rows that are their own images.
std::vector<Index> independent_rows(const Mirror& mirror, int parity) {
  std::vector<Index> rows;
  for (Index row = 0; row < static_cast<Index>(mirror.size()); ++row) {
    if (row < mirror[row] || (row == mirror[row] && parity > 0)) rows.push_back(row);
  }
  return rows;
}

/// Returns the block that acts on the fields of this parity, which is 1 or -1.
template <class Matrix>
Matrix block_of(const Matrix& matrix, const Mirror& mirror, int parity) {
  const auto n = static_cast<Index>(mirror.size());
  const std::vector<Index> rows = independent_rows(mirror, parity);
  const auto weight = [&](Index row) { return row == mirror[row] ? std::sqrt(0.5) : 1.0; };
  Matrix block;
  block.reserve(rows.size() * rows.size());
  for (const Index column : rows) {
    for (const Index row : rows) {
      const auto sum = matrix[column * n + row] + static_cast<double>(parity) * matrix[mirror[column] * n + row];
      block.push_back(weight(row) * weight(column) * sum);
    }
  }
  return block;
}

/// Returns how the mirrors of the other axes act on a block that has these rows of the whole matrix.
std::vector<Mirror> restricted(const std::vector<Mirror>& mirrors, const std::vector<Index>& rows) {
  std::vector<Mirror> in_block;
  for (const Mirror& mirror : mirrors) {
    Mirror& images = in_block.emplace_back();
    for (const Index row : rows)
      images.push_back(std::lower_bound(rows.begin(), rows.end(), mirror[row]) - rows.begin());
  }
  return in_block;
}

}  // namespace

std::vector<Mirror> mirrors_of(const Grid& grid, Index rows_a_point) {
  const Index rows = rows_a_point * grid.points();
  std::vector<Mirror> mirrors;
  Index stride = rows;
  for (const Axis& axis : grid.axes()) {
    stride /= axis.points;
    Mirror& mirror = mirrors.emplace_back(rows);
    for (Index row = 0; row < rows; ++row) {
      const Index j = row / stride % axis.points;
      const Index image = axis.periodic ? axis.wrapped(-j) : axis.points - 1 - j;
      mirror[row] = row + (image - j) * stride;
    }
  }
  return mirrors;
}

template <class Matrix>
std::vector<Matrix> mirror_blocks(Matrix matrix, std::vector<Mirror> mirrors) {
  std::vector<Matrix> blocks;
  while (!mirrors.empty() && !commutes(matrix, mirrors.back())) mirrors.pop_back();
  if (mirrors.empty()) {
    if (!matrix.empty()) blocks.push_back(std::move(matrix));
    return blocks;
  }
  const Mirror mirror = std::move(mirrors.back());
  mirrors.pop_back();
  for (const int parity : {1, -1}) {
    const std::vector<Mirror> remaining = restricted(mirrors, independent_rows(mirror, parity));
    for (Matrix& block : mirror_blocks(block_of(matrix, mirror, parity), remaining)) blocks.push_back(std::move(block));
  }
  return blocks;
}

template std::vector<Reals> mirror_blocks(Reals matrix, std::vector<Mirror> mirrors);
template std::vector<Field> mirror_blocks(Field matrix, std::vector<Mirror> mirrors);

}  // namespace fnls
