// Where the data of a table start, and which line above them names the columns.
#pragma once

#include "support/standard.hpp"

namespace fnls::table {

/// The first row of data sets the form of all the others.
struct Layout {
  Index first_line = 0;
  char separator = 0;
  /// Empty cells before the first number.
  std::size_t margin = 0;
  /// The row starts with a tab that is not among those cells.
  bool indented = false;
  std::size_t column_count = 0;
  std::vector<std::string> names;
};

/// Throws if there are no data, or if a line above them may be a damaged row.
Layout find_layout(const std::string& path);

}  // namespace fnls::table
