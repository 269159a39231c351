// What the readers of all formats give: a list of named arrays, whose values are read on demand.
#pragma once

#include "grid/samples.hpp"

namespace fnls {

/// A named array in a file of any format. Serial; reading throws bad_input.
struct StoredArray {
  /// What the file declares about one dimension: its name, and the array that holds its coordinates.
  struct Dimension {
    std::string label;
    std::string scale;
  };

  std::string name;
  /// The shape as the program that wrote the array shows it.
  Extents shape;
  bool complex = false;
  bool column_major = false;
  /// False for text, objects and sparse matrices, which are never taken for a field or for coordinates.
  bool numeric = true;
  /// Why the array cannot be read, with the remedy; empty if it can.
  std::string fault;
  /// How the file marks missing values, such as "_FillValue = -9999". They are read as NaN.
  std::string missing_marks;
  /// Empty if the format declares nothing about dimensions.
  std::vector<Dimension> dimensions;
  /// Reads the values of a box, in the array's own memory order. A complex value is two numbers.
  std::function<Reals(const Extents& start, const Extents& count)> read;
  /// Gives the line of a text file that holds a row. It is null for other formats.
  std::function<Index(Index row)> line_of;

  void mark_not_numeric() {
    numeric = false;
    fault = "holds neither real nor complex numbers; save it as a plain array of those";
  }
  void mark_sparse() {
    numeric = false;
    fault = "is sparse; save it as full()";
  }
};

/// The distance between neighbours along each dimension of an array without gaps, whose items have the size `item`.
inline Extents dense_strides(const Extents& shape, Index item, bool column_major) {
  constexpr double beyond_any_file = 1e18;  // keeps the absurd shape of a damaged file from overflowing
  Extents strides(shape.size());
  Index stride = item;
  for (std::size_t k = 0; k < shape.size(); ++k) {
    const std::size_t d = column_major ? k : shape.size() - 1 - k;
    strides[d] = stride;
    const bool overflows = static_cast<double>(stride) * static_cast<double>(shape[d]) > beyond_any_file;
    stride = overflows ? 0 : stride * shape[d];
  }
  return strides;
}

/// Calls visit(index) for each item of a box, in memory order.
template <class Visit>
void for_each_index(const Extents& start, const Extents& count, bool column_major, const Visit& visit) {
  if (std::find(count.begin(), count.end(), 0) != count.end()) return;
  Extents index = start;
  bool more = true;
  while (more) {
    visit(index);
    more = false;
    for (std::size_t k = 0; k < index.size() && !more; ++k) {
      const std::size_t d = column_major ? k : index.size() - 1 - k;
      ++index[d];
      more = index[d] < start[d] + count[d];
      if (!more) index[d] = start[d];
    }
  }
}

inline Index offset_of(const Extents& index, const Extents& strides) {
  Index offset = 0;
  for (std::size_t d = 0; d < index.size(); ++d) offset += index[d] * strides[d];
  return offset;
}

}  // namespace fnls
