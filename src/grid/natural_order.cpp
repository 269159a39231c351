#include "grid/natural_order.hpp"

namespace fnls {
namespace {

// In 1D the points form a table with a column for each line. Ranks own columns of it, and slabs are rows of it.
Partition row_owners(const Grid& grid) { return {divide_up(grid.points(), grid.stride()), grid.line_owners().ranks}; }

/// visit(line, row) for the points in one rank's lines and another's rows: the order of a message between the two.
template <class Visit>
void for_each_shared(const Grid& grid, int line_rank, int row_rank, const Visit& visit) {
  const Lines lines = grid.lines_of(line_rank);
  const Partition rows = row_owners(grid);
  for (Index row = rows.first(row_rank); row < rows.first(row_rank + 1); ++row) {
    for (Index line = 0; line < (row < lines.size ? lines.count : lines.longer); ++line) visit(line, row);
  }
}

/// One rank's messages, from the side of its lines or of its slab.
class Side {
 public:
  Side(const Grid& grid, bool of_lines) : grid_(grid), of_lines_(of_lines) {
    for (int other = 0; other < grid.line_owners().ranks; ++other) {
      starts.push_back(2 * size);
      for_each_position(other, [&](Index /*position*/) { ++size; });
      counts.push_back(2 * size - starts.back());
    }
  }

  template <class Visit>
  void for_each_position(int other, const Visit& visit) const {
    if (of_lines_) {
      for_each_shared(grid_, grid_.rank(), other, [&](Index l, Index row) { visit(grid_.lines().offset(l) + row); });
    } else {
      const Index origin = grid_.line_owners().first(other) - slab_of(grid_).first;
      for_each_shared(grid_, other, grid_.rank(),
                      [&](Index l, Index row) { visit(origin + l + row * grid_.stride()); });
    }
  }

  int size = 0;
  std::vector<int> counts, starts;  // in doubles

 private:
  const Grid& grid_;
  bool of_lines_;
};

/// Leaves the result at the start of `scratch`, and returns its size.
Index reorder(const Grid& grid, const Field& values, bool from_lines, Complex* scratch) {
  const Side from(grid, from_lines);
  const Side to(grid, !from_lines);
  const int ranks = grid.line_owners().ranks;
  const std::size_t half = std::max(from.size, to.size);
  Complex* next = scratch;
  for (int other = 0; other < ranks; ++other) from.for_each_position(other, [&](Index j) { *next++ = values[j]; });
  next = scratch + half;
  MPI_Alltoallv(scratch, from.counts.data(), from.starts.data(), MPI_DOUBLE, next, to.counts.data(), to.starts.data(),
                MPI_DOUBLE, grid.comm());
  for (int other = 0; other < ranks; ++other) to.for_each_position(other, [&](Index j) { scratch[j] = *next++; });
  return to.size;
}

}  // namespace

Slab slab_of(const Grid& grid) {
  const Partition owners = grid.interleaved() ? row_owners(grid) : grid.line_owners();
  const auto edge = [&](int rank) {
    return std::min(owners.first(rank) / owners.unit * grid.stride(), grid.axis(0).points);
  };
  return {edge(grid.rank()), edge(grid.rank() + 1) - edge(grid.rank())};
}

Index reordering_room(const Grid& grid) {
  return grid.interleaved() ? 2 * std::max(grid.local_points(), slab_of(grid).count) : 0;
}

const Complex* to_natural_order(const Grid& grid, const Field& field, Complex* scratch) {
  if (!grid.interleaved()) return field.data();
  reorder(grid, field, true, scratch);
  return scratch;
}

Field from_natural_order(const Grid& grid, Field slab) {
  if (!grid.interleaved()) return slab;
  Field scratch(reordering_room(grid));
  const Index size = reorder(grid, slab, false, scratch.data());
  return {scratch.begin(), scratch.begin() + size};
}

}  // namespace fnls
