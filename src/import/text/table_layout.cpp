#include "import/text/table_layout.hpp"

#include "import/text/names.hpp"
#include "import/text/table_cells.hpp"
#include "import/text/text_file.hpp"

namespace fnls::table {
namespace {

struct CellCounts {
  std::size_t filled = 0;
  std::size_t numbers = 0;
  /// Numbers, and cells that resemble one.
  std::size_t numeric = 0;
};

CellCounts count_cells(const Cells& cells) {
  CellCounts result;
  for (const std::string_view cell : cells) {
    result.filled += cell.empty() ? 0 : 1;
    result.numbers += parse_number(cell) ? 1 : 0;
    result.numeric += resembles_number(cell) ? 1 : 0;
  }
  return result;
}

/// The separator that leaves only numbers or, failing that, the most. Beside semicolons or blanks, commas are decimal.
char separator_of(const std::string& line) {
  char best = blank;
  std::pair<bool, std::size_t> best_merit{false, 0};
  for (const char separator : {';', ',', '|', blank}) {
    const Cells cells = split_cells(line, separator);
    const CellCounts counts = count_cells(cells);
    const std::pair merit{counts.numbers == counts.filled, counts.numbers};
    if (cells.size() > 1 && merit > best_merit) {
      best = separator;
      best_merit = merit;
    }
  }
  return best;
}

/// pandas heads nameless columns with 0, 1, ... As a row of data, that would be followed by evenly spaced x.
bool numbers_the_columns(const std::string& path, const Layout& layout, const Cells& cells) {
  for (std::size_t k = layout.margin; k < cells.size(); ++k) {
    if (layout.separator == blank || cells.size() < 2 || cells[k] != text(k - layout.margin)) return false;
  }
  TextFile file(path);
  std::vector<double> x;
  for (std::string line; x.size() < 2 && file.next(line);) {
    const Cells below = file.line_number() > layout.first_line ? split_cells(line, layout.separator) : Cells();
    const auto first = std::find_if(below.begin(), below.end(), [](std::string_view cell) { return !cell.empty(); });
    if (const auto number = first != below.end() ? parse_number(*first) : std::nullopt)
      x.push_back(number->value.real());
  }
  return x.size() == 2 && std::abs(x[1] - 2 * x[0]) > 0.2 * std::abs(x[0]);
}

/// The first line that is mostly numbers. Excel's `sep=;` has none, so it passes as a title.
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
      return role.kind > Role::whole && role.kind != Role::power && role.stem.empty();
    };
    if ((!names.empty() && (word[0] == '(' || word[0] == '[')) ||
        (bare_part(roles[0]) && roles[1].kind == Role::whole) ||
        (roles[0].kind == Role::whole && bare_part(roles[1]) && !roles[1].is_polar())) {
      names.back() += text(" ", word);
    } else {
      names.emplace_back(word);
    }
  }
  return names;
}

/// The names in a line above the data, and how well they pass for its header: 0 for a title or a remark.
std::pair<std::size_t, std::vector<std::string>> header_in(std::string_view line, const Layout& layout) {
  constexpr std::size_t longest = 1000;
  if (line.size() > longest) return {};
  const bool comment = is_comment(line);
  if (comment) line = trimmed(line.substr(line.find_first_of("#%!/")), "#%!/ \t");
  const std::size_t label = line.find(": ");  // "columns: x, u"
  if (label < line.find_first_of(",;\t")) line.remove_prefix(label + 2);
  std::vector<std::string> names;
  for (const char separator : {';', ',', '\t', layout.separator == '|' ? '|' : ';'}) {
    const Cells cells = names.empty() ? split_cells(line, separator) : Cells();
    for (std::size_t i = 0; cells.size() > 1 && i < cells.size(); ++i) {
      // pandas leaves its index unnamed; further tabs only align.
      const bool index = i >= (layout.indented ? 1 : layout.margin) && (separator != '\t' || i == 0);
      if (!cells[i].empty() || index) names.emplace_back(cells[i]);
    }
  }
  const bool in_cells = !names.empty() && !comment;
  if (names.empty()) names = joined_names(split_cells(line, blank));
  if (names.empty()) return {};

  const std::vector<Role> roles = roles_of(names);
  std::size_t known = 0;
  bool has_x = false, power = false, symbols = true, words = true;
  for (std::size_t k = 0; k < names.size(); ++k) {
    known += roles[k].kind != Role::unknown && !squeezed(names[k]).empty() ? 1 : 0;
    has_x = has_x || roles[k].kind == Role::axis;
    power = power || roles[k].kind == Role::power;
    symbols = symbols && (roles[k].stem.size() <= 3 || names[k].find_first_of("_([") != none);
    words = words && names[k].find('=') == none && !parse_number(names[k]);
  }
  const bool mostly_known = 2 * known > names.size(), x_first = roles[0].kind == Role::axis;
  if (names.size() != layout.column_count) {  // an error, unless a better line is found
    const bool named = known > 1 && mostly_known && (!comment || known == names.size());
    return {has_x && (named || (words && ((in_cells && symbols) || (power && x_first)))) ? 1 : 0, names};
  }
  // Other lines may be prose, which matters only if the columns could then be read by their order.
  const bool unlike_prose = x_first || in_cells || symbols || (power && names.size() == 2);
  const bool credible =
      mostly_known || (known > 0 && !comment) || (words && (unlike_prose || names.size() == 4 || names.size() > 5));
  return {!credible ? 0 : known > 0 ? 2 + known : 1, names};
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
    auto [score, names] = header_in(line, layout);
    if (score == 0 || score < best_score) continue;
    best_score = score;
    layout.names = std::move(names);
  }
  return layout;
}

}  // namespace fnls::table
