// One line of a table: its cells and the numbers in them.
#pragma once

#include "support/standard.hpp"

namespace fnls::table {

/// The separator that stands for any run of spaces and tabs.
constexpr char blank = ' ';
constexpr std::size_t none = std::string_view::npos;

using Cells = std::vector<std::string_view>;

struct Number {
  Complex value;
  /// The number was written with an imaginary part, even if that is zero.
  bool complex = false;
};

inline bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

bool is_comment(std::string_view line);

/// The cells without padding and quotes. A comment and empty cells at the end are left off, so an empty row has none.
Cells split_cells(std::string_view line, char separator);

/// A finite real or complex number that fills the cell, with a decimal point or comma.
std::optional<Number> parse_number(std::string_view cell);

/// The cause and the remedy for a cell that parse_number turned down.
std::string why_not_a_number(std::string_view cell);

/// Whether the cell is a number, or what a slip of the hand or a failed computation makes of one.
bool resembles_number(std::string_view cell);

/// Whether a comma or point in the cell stands where a thousands separator would, as in 12,345.
bool may_group_thousands(std::string_view cell);

/// Whether the cell is a number in groups of three digits that cannot be read otherwise, such as 1.268,75 or 1 000.
bool has_thousands_separators(std::string_view cell);

}  // namespace fnls::table
