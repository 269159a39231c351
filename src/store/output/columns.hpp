// The datasets of an output file that have a row for each step.
#pragma once

#include "observe/diagnostics.hpp"
#include "store/hdf5/file.hpp"

namespace fnls {

struct Column {
  std::string path;
  Shape row;
  /// Entry k of a row.
  std::function<double(const Record&, const std::vector<Observed>&, std::size_t k)> value;
  bool whole = false;

  std::size_t width() const;
  Shape shape(hsize_t rows) const;
};

std::vector<Column> columns_of(const Equation& equation, const std::vector<Observed>& observed);

/// The groups that hold them.
inline constexpr std::array column_groups{"diagnostics", "observe"};

}  // namespace fnls
