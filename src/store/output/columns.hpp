// The datasets of an output file that have a row for each step.
#pragma once

#include "observe/diagnostics.hpp"
#include "store/hdf5/file.hpp"

namespace fnls {

/// One dataset with a row for each step.
struct Column {
  std::string path;
  /// The shape of one row.
  Shape row;
  /// Gives entry k of a step's row.
  std::function<double(const Record&, const std::vector<Observed>&, std::size_t k)> value;
  bool integer = false;

  /// The number of entries in a row.
  std::size_t width() const;
  Shape shape(hsize_t rows) const;
};

std::vector<Column> columns_of(const Equation& equation, const std::vector<Observed>& observed);

/// The groups that hold the columns.
inline constexpr std::array column_groups{"diagnostics", "observe"};

}  // namespace fnls
