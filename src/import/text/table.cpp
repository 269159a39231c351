#include "import/text/table.hpp"

#include "import/text/table_cells.hpp"
#include "import/text/table_layout.hpp"
#include "import/text/text_file.hpp"

namespace fnls {
namespace table {
namespace {

/// The rows of data, each with as many cells as the first.
class Rows {
 public:
  Rows(const std::string& path, Layout layout) : file_(path), layout_(std::move(layout)) {}

  bool next() {
    while (file_.next(line_)) {
      if (file_.line_number() < layout_.first_line || is_comment(line_)) continue;
      if (layout_.separator == blank) refuse_spaces_within_numbers();
      cells_ = split_cells(line_, layout_.separator);
      if (cells_.empty()) continue;
      std::size_t margin = 0;
      while (margin < layout_.margin && cells_[margin].empty()) ++margin;
      cells_.erase(cells_.begin(), cells_.begin() + static_cast<std::ptrdiff_t>(margin));
      ++row_;
      if (margin == layout_.margin && cells_.size() == layout_.column_count) return true;
      for (std::size_t column = 0; column < cells_.size(); ++column) number(column);
      throw file_.error("the row has ", cells_.size(), cells_.size() == 1 ? " number" : " numbers", ", but line ",
                        layout_.first_line, " has ", layout_.column_count,
                        "; fill in the same cells in every row, and start a title with #");
    }
    return false;
  }

  Number number(std::size_t column) const {
    if (const std::optional<Number> value = parse_number(cells_[column])) return *value;
    throw file_.error("in column ", layout_.margin + column + 1, ", ", why_not_a_number(cells_[column]));
  }
  Index row() const { return row_; }
  const TextFile& file() const { return file_; }
  const Cells& cells() const { return cells_; }

 private:
  /// Between tabs, "1 268,75" is one number, which must not pass for two.
  void refuse_spaces_within_numbers() const {
    if (line_.find('\t') == none || line_.find(' ') == none) return;
    const Cells cells = split_cells(trimmed(line_), '\t');
    for (const std::string_view cell : cells) {
      if (cells.size() > 1 && cell.find(' ') != none && has_thousands_separators(cell))
        throw file_.error(why_not_a_number(cell));
    }
  }

  TextFile file_;
  Layout layout_;
  Index row_ = -1;
  std::string line_;
  Cells cells_;
};

/// A table has one decimal mark, and some number must show that it does not separate thousands.
class DecimalMark {
 public:
  /// A point can separate thousands only where semicolons show a locale with decimal commas.
  explicit DecimalMark(char separator) : point_in_doubt_(separator == ';') {}

  void observe(const TextFile& file, std::string_view cell) {
    const bool is_mathematica_pair = cell[0] == 'C';  // Complex[1, 2]
    if (cell.find_first_of(".,") == none || is_mathematica_pair) return;
    const char mark = cell.find('.') != none ? '.' : ',';
    if (mark_ == '\0') {
      mark_ = mark;
      first_ = text(quoted_excerpt(std::string(cell)), " on line ", file.line_number());
      if (mark == ',' || point_in_doubt_) {
        doubt_ =
            file.error("the mark in ", quoted_excerpt(std::string(cell)), " may be decimal or separate thousands; ",
                       "save the numbers in scientific notation, or with no thousands separators");
      }
    }
    if (mark != mark_) {
      throw file.error(quoted_excerpt(std::string(cell)), " and ", first_,
                       " mix points and commas; use one decimal mark and no thousands separators");
    }
    if (doubt_ && !may_group_thousands(cell)) doubt_.reset();
  }

  void require_certain() const {
    if (doubt_) throw Error(*doubt_);
  }

 private:
  bool point_in_doubt_;
  char mark_ = '\0';
  std::string first_;
  std::optional<Error> doubt_;
};

/// A file cut inside its last number still parses. It shows when the last line has no end and that number has fewer
/// digits than all those above it, or has lost the exponent that kept it small.
class LastColumn {
 public:
  void observe(const TextFile& file, std::string_view cell, double size) {
    const std::size_t mark = cell.find_last_of(".,");
    const std::size_t tail = mark == none ? 0 : cell.size() - mark;
    if (!file.line_ended()) {
      const bool fixed_format = rows_ >= fewest_rows && shortest_ > short_tail && longest_ <= shortest_ + 1;
      const bool shorter = fixed_format && tail < shortest_;
      const bool jumped =
          had_exponent_ && size_ > 0 && size >= smallest_mantissa && size > sudden_growth * size_ && tail > short_tail;
      if (shorter || jumped) {
        throw file.error("the file seems cut short in ", quoted_excerpt(std::string(cell)),
                         "; copy it again or, if the number is whole, end the line with a line break");
      }
    }
    ++rows_;
    shortest_ = std::min(shortest_, tail);
    longest_ = std::max(longest_, tail);
    had_exponent_ = cell.find('-', 1) != none;
    size_ = size;
  }

 private:
  static constexpr Index fewest_rows = 3;  // it takes this many to show a fixed format
  /// The tail of a number runs from its decimal mark to its end. One this short may have been typed by hand.
  static constexpr std::size_t short_tail = 4;
  static constexpr double smallest_mantissa = 0.1;  // Fortran writes 0.1E-05
  static constexpr double sudden_growth = 1e3;      // smooth data does not grow like this from one row to the next

  Index rows_ = 0;
  std::size_t shortest_ = none;
  std::size_t longest_ = 0;
  bool had_exponent_ = false;
  double size_ = 0;
};

/// `1 -2i`, unlike `1 - 2i`, could also be u = 1 and v = -2i.
bool may_be_two_numbers(std::string_view cell) { return cell.find(" -") != none && cell.find(" - ") == none; }

/// Checks every row, and finds the shape and whether the values are complex.
StoredArray check_rows(const std::string& path, const Layout& layout) {
  StoredArray array;
  DecimalMark mark(layout.separator);
  LastColumn last_column;
  bool always_detached = layout.separator == blank && layout.column_count == 2;
  std::vector<bool> holds_words;
  Rows rows(path, layout);
  while (rows.next()) {
    Number number;
    for (std::size_t column = 0; column < layout.column_count; ++column) {
      const std::string_view cell = rows.cells()[column];
      if (rows.row() == 0) holds_words.push_back(!cell.empty() && !resembles_number(cell));
      if (holds_words[column]) continue;  // an error only if it is read
      number = rows.number(column);
      array.complex = array.complex || number.complex;
      mark.observe(rows.file(), cell);
    }
    if (!holds_words.back()) last_column.observe(rows.file(), rows.cells().back(), std::abs(number.value));
    always_detached = always_detached && may_be_two_numbers(rows.cells().back());
  }
  if (always_detached) {
    throw bad_input(path, ", line ", layout.first_line, ": a value such as '1 -2i' may be one number or two; ",
                    "separate the columns with commas");
  }
  mark.require_certain();
  array.shape = {rows.row() + 1, static_cast<Index>(layout.column_count)};
  return array;
}

}  // namespace
}  // namespace table

Table read_table(const std::string& path) {
  const table::Layout layout = table::find_layout(path);
  StoredArray array = table::check_rows(path, layout);
  const auto go_to = [=, rows = std::make_shared<std::optional<table::Rows>>()](Index row) -> const table::Rows& {
    const bool must_start_again = !rows->has_value() || (*rows)->row() > row;
    table::Rows& cursor = must_start_again ? rows->emplace(path, layout) : **rows;
    while (cursor.row() < row) {
      if (!cursor.next()) throw bad_input(path, " has changed while it was read; wait until it is written");
    }
    return cursor;
  };
  array.line_of = [go_to](Index row) { return go_to(row).file().line_number(); };
  array.read = [go_to, complex = array.complex](const Extents& start, const Extents& count) {
    Reals values;
    for (Index row = start[0]; row < start[0] + count[0]; ++row) {
      for (Index column = start[1]; column < start[1] + count[1]; ++column) {
        const Complex value = go_to(row).number(column).value;
        values.push_back(value.real());
        if (complex) values.push_back(value.imag());
      }
    }
    return values;
  };
  return {array, layout.names};
}

}  // namespace fnls
