#include "import/text/table_layout.hpp"

#include "import/arrays/names.hpp"
#include "import/text/table_cells.hpp"
#include "import/text/text_file.hpp"

namespace fnls::table {
namespace {

struct CellCounts {
  std::size_t filled = 0;
  /// Numbers with thousands separators count, so that their row is split rightly and refused for the true cause.
  std::size_t numbers = 0;
  /// Numbers, and cells that resemble one.
  std::size_t numeric = 0;
};

CellCounts count_cells(const Cells& cells) {
  CellCounts result;
  for (const std::string_view cell : cells) {
    result.filled += cell.empty() ? 0 : 1;
    result.numbers += parse_number(cell) || has_thousands_separators(cell) ? 1 : 0;
    result.numeric += resembles_number(cell) ? 1 : 0;
  }
  return result;
}

/// The separator that leaves only numbers or, failing that, the most. Beside semicolons or blanks, commas are decimal.
char separator_of(const std::string& line) {
  char best = blank;
  std::pair<bool, std::size_t> best_count{false, 0};
  for (const char separator : {';', ',', '|', blank}) {
    const Cells cells = split_cells(line, separator);
    const CellCounts counts = count_cells(cells);
    const bool only_numbers = counts.numbers == counts.filled;
    const std::pair count{only_numbers, counts.numbers};
    if (cells.size() > 1 && count > best_count) {
      best = separator;
      best_count = count;
    }
  }
  return best;
}

/// Whether the cells are the header 0, 1, ... that pandas gives to nameless columns. If they were a row of data with
/// x = 0, the next two rows would have x = h and x = 2h.
bool numbers_the_columns(const std::string& path, const Layout& layout, const Cells& cells) {
  for (std::size_t k = layout.margin; k < cells.size(); ++k) {
    if (layout.separator == blank || cells.size() < 2 || cells[k] != text(k - layout.margin)) return false;
  }
  TextFile file(path);
  std::vector<double> x;
  for (std::string line; x.size() < 2 && file.next(line);) {
    const Cells below = file.line_number() > layout.first_line ? split_cells(line, layout.separator) : Cells();
    const auto first = std::find_if(below.begin(), below.end(), [](std::string_view cell) { return !cell.empty(); });
    if (first == below.end()) continue;
    if (const std::optional<Number> number = parse_number(*first)) x.push_back(number->value.real());
  }
  constexpr double rounding = 0.2;  // of a step; coordinates that are printed with few digits stray this far
  return x.size() == 2 && std::abs(x[1] - 2 * x[0]) > rounding * std::abs(x[0]);
}

/// Finds the first line that is mostly numbers. Excel's `sep=;` has none, so it passes as a title. If pandas's header
/// 0, 1, ... comes first, `numbering` gets its line number.
Layout find_first_row(const std::string& path, Index& numbering) {
  TextFile file(path);
  for (std::string line; file.next(line);) {
    if (is_comment(line)) continue;
    const std::string_view bare = trimmed(line);
    if (!bare.empty() && bare.back() == '*' && parse_number(trimmed(bare, " \t*"))) {
      throw file.error(quoted_excerpt(std::string(bare)),
                       " is the scale factor of MATLAB's rounded display; save the matrix with writematrix");
    }
    Layout layout;
    layout.separator = separator_of(line);
    const Cells cells = split_cells(line, layout.separator);
    const CellCounts counts = count_cells(cells);
    if (2 * counts.numeric <= counts.filled) continue;
    layout.first_line = file.line_number();
    while (cells[layout.margin].empty()) ++layout.margin;
    layout.indented = layout.separator == blank && line[0] == '\t';
    layout.column_count = cells.size() - layout.margin;
    if (numbering != 0 || !numbers_the_columns(path, layout, cells)) return layout;
    numbering = file.line_number();
  }
  throw bad_input(path, " has no rows of numbers; give a row for each point, with x and the values");
}

/// Between blanks, "Re u", "u real" and "x [m]" are one name each.
std::vector<std::string> joined_names(const Cells& words) {
  std::vector<std::string> names;
  for (const std::string_view word : words) {
    if (squeezed(word).empty()) continue;
    const std::vector<Role> roles = roles_of({names.empty() ? "" : names.back(), std::string(word)});
    const auto bare_part = [](const Role& role) {
      return role.holds_values() && role.kind != Role::whole && role.kind != Role::power && role.stem.empty();
    };
    const bool is_unit = !names.empty() && (word[0] == '(' || word[0] == '[');
    const bool follows_marker = bare_part(roles[0]) && roles[1].kind == Role::whole;
    const bool is_marker = roles[0].kind == Role::whole && bare_part(roles[1]) && !roles[1].is_polar();
    if (is_unit || follows_marker || is_marker) {
      names.back() += text(" ", word);
    } else {
      names.emplace_back(word);
    }
  }
  return names;
}

/// The names in a line, if it has several with a separator other than spaces between them.
std::vector<std::string> separated_names(std::string_view line, const Layout& layout) {
  std::string separators = ";,\t";
  if (layout.separator == '|') separators += '|';
  const std::size_t margin = layout.indented ? 1 : layout.margin;
  for (const char separator : separators) {
    const Cells cells = split_cells(line, separator);
    if (cells.size() < 2) continue;
    std::vector<std::string> names;
    for (std::size_t i = 0; i < cells.size(); ++i) {
      // pandas leaves its index unnamed, whereas further tabs only align the names.
      const bool is_unnamed_column = i >= margin && (separator != '\t' || i == 0);
      if (!cells[i].empty() || is_unnamed_column) names.emplace_back(cells[i]);
    }
    return names;
  }
  return {};
}

/// A line above the data, read as a header.
struct Header {
  std::vector<std::string> names;
  /// 0 for a title or a remark, 1 for a line that only has the form of a header, and more for each known name.
  std::size_t score = 0;
};

Header header_in(std::string_view line, const Layout& layout) {
  constexpr std::size_t longest_header = 1000;
  constexpr std::size_t longest_symbol = 3;  // as in "psi"; longer words may be prose
  if (line.size() > longest_header) return {};
  const bool comment = is_comment(line);
  if (comment) line = trimmed(line.substr(line.find_first_of("#%!/")), "#%!/ \t");
  const std::size_t label = line.find(": ");  // "columns: x, u"
  if (label < line.find_first_of(",;\t")) line.remove_prefix(label + 2);
  std::vector<std::string> names = separated_names(line, layout);
  const bool in_cells = !names.empty() && !comment;
  if (names.empty()) names = joined_names(split_cells(line, blank));
  if (names.empty()) return {};

  const std::vector<Role> roles = roles_of(names);
  std::size_t known = 0;
  bool has_x = false;
  bool has_power = false;
  bool only_symbols = true;
  bool only_words = true;
  for (std::size_t k = 0; k < names.size(); ++k) {
    if (roles[k].kind != Role::unknown && !squeezed(names[k]).empty()) ++known;
    if (roles[k].kind == Role::axis) has_x = true;
    if (roles[k].kind == Role::power) has_power = true;
    if (roles[k].stem.size() > longest_symbol && names[k].find_first_of("_([") == none) only_symbols = false;
    if (contains(names[k], '=') || parse_number(names[k])) only_words = false;
  }
  const bool mostly_known = 2 * known > names.size();
  const bool x_first = roles[0].kind == Role::axis;
  if (names.size() != layout.column_count) {
    // A header of the wrong length is an error, unless a better line is found.
    const bool by_names = known > 1 && mostly_known && (!comment || known == names.size());
    const bool by_form = only_words && ((in_cells && only_symbols) || (has_power && x_first));
    return {names, has_x && (by_names || by_form) ? 1U : 0U};
  }
  // Whether the line is prose matters only if the columns could then be read by their order.
  const bool readable_by_order = names.size() <= 3 || names.size() == 5;
  const bool unlike_prose =
      x_first || roles[0].spectral || in_cells || only_symbols || (has_power && names.size() == 2);
  const bool credible = mostly_known || (known > 0 && !comment) || (only_words && (unlike_prose || !readable_by_order));
  if (!credible) return {};
  return {names, 1 + known};
}

}  // namespace

Layout find_layout(const std::string& path) {
  Index numbering = 0;
  Layout layout = find_first_row(path, numbering);
  TextFile file(path);
  std::size_t best_score = 0;
  for (std::string line; file.next(line) && file.line_number() < layout.first_line;) {
    const Cells cells = is_comment(line) ? Cells() : split_cells(line, layout.separator);
    if (file.line_number() == numbering) {
      layout.names.assign(cells.begin(), cells.end());
      break;
    }
    const CellCounts counts = count_cells(cells);
    if (counts.numeric > 0 && counts.filled >= layout.column_count && 2 * counts.numeric >= counts.filled) {
      throw file.error(quoted_excerpt(line), " is either a title or a damaged row; correct it, or start it with #");
    }
    Header header = header_in(line, layout);
    if (header.score == 0 || header.score < best_score) continue;
    best_score = header.score;
    layout.names = std::move(header.names);
  }
  return layout;
}

}  // namespace fnls::table
