#include "import/text/table_cells.hpp"

#include <cctype>
#include <cstdlib>

#include "support/text.hpp"

namespace fnls::table {
namespace {

bool is_blank(char letter) { return letter == ' ' || letter == '\t'; }
bool is_sign(char letter) { return letter == '+' || letter == '-'; }
bool is_letter(char letter) { return std::isalpha(static_cast<unsigned char>(letter)) != 0; }

/// What stands before the imaginary unit, in 2j, 2i, Julia's 2im and Mathematica's 2*I; nothing if there is no unit.
std::optional<std::string_view> before_imaginary_unit(std::string_view cell) {
  if (cell.size() > 2 && cell.substr(cell.size() - 2) == "im") cell.remove_suffix(1);
  if (cell.empty() || std::string_view("ijIJ").find(cell.back()) == none) return std::nullopt;
  const char* product = cell.back() == 'I' ? " *" : "";
  cell.remove_suffix(1);
  return cell.substr(0, cell.find_last_not_of(product) + 1);
}

/// What programs write where a value is missing or not finite.
bool is_placeholder(std::string_view cell) {
  const std::string word = lower_case(std::string(trimmed(cell, " \t\"(+-,;")));
  for (const char* error : {"#n/a", "#nv", "#div/0", "#value!", "#wert!", "#ref!", "#num!", "#zahl!", "#name?"}) {
    if (starts_with(word, error)) return true;
  }
  const std::string stem = word.substr(0, word.find_first_of("+-()"));
  return contains(std::array{"nan", "inf", "infinity", "na", "n/a", "null", "none"}, stem);
}

bool is_date_or_time(std::string_view cell) {
  std::string shape(cell.substr(0, 10));
  std::replace_if(shape.begin(), shape.end(), is_digit, '9');
  return shape == "9999-99-99" || shape == "99.99.9999" || shape == "99:99" || starts_with(shape, "99:99:99") ||
         std::count(shape.begin(), shape.end(), '/') == 2;
}

std::string_view without_end_comment(std::string_view line) {
  for (std::size_t at = 1; at < line.size(); ++at) {
    if (line[at] != '#' && line[at] != '%' && line[at] != '!') continue;
    // A percentage must not be read as a number with an empty comment.
    const bool percentage = line[at] == '%' && trimmed(line.substr(at), " \t%,;\"").empty();
    if (!percentage && is_blank(line[at - 1]) && is_comment(line.substr(at))) return line.substr(0, at);
  }
  return line;
}

/// Separators within quotes or brackets do not count.
std::size_t end_of_cell(std::string_view line, std::size_t at, char separator) {
  for (; at < line.size(); ++at) {
    const char letter = line[at];
    if (letter == separator || (separator == blank && letter == '\t')) break;
    const std::size_t bracket = std::string_view("\"([").find(letter);
    if (bracket == none) continue;
    at = line.find("\")]"[bracket], at + 1);
    if (at == none) return line.size();
  }
  return at;
}

std::size_t skip_blanks(std::string_view line, std::size_t at) {
  while (at < line.size() && is_blank(line[at])) ++at;
  return at;
}

/// Between blanks, an imaginary part may stand apart: MATLAB's `1 + 2i`, NumPy's `1.  +2.j`, Mathematica's `1. + 2. I`.
std::size_t end_of_imaginary_part(std::string_view line, std::size_t real_end) {
  const std::size_t sign = skip_blanks(line, real_end);
  if (sign == line.size() || !is_sign(line[sign]) || line.substr(real_end, sign - real_end).find('\t') != none)
    return real_end;
  std::size_t end = end_of_cell(line, skip_blanks(line, sign + 1), blank);
  if (line.substr(end, 2) == " I") end += 2;
  return before_imaginary_unit(line.substr(0, end)) && parse_number(line.substr(0, end)) ? end : real_end;
}

std::string_view unquoted(std::string_view cell) {
  cell = trimmed(cell);
  const bool quoted = cell.size() > 1 && cell.front() == cell.back() && (cell.front() == '"' || cell.front() == '\'');
  return quoted ? trimmed(cell.substr(1, cell.size() - 2)) : cell;
}

std::optional<double> parse_real(std::string_view part) {
  part = trimmed(part);
  if (const std::size_t bar = part.find('/'); bar != none) {  // Mathematica keeps fractions exact
    if (part.find_first_not_of("-0123456789", bar + 1) != none || part.find_first_not_of("+-0123456789") != bar)
      return std::nullopt;
    const std::optional<double> above = parse_real(part.substr(0, bar));
    const std::optional<double> below = parse_real(part.substr(bar + 1));
    return above && below && *below > 0 ? std::optional(*above / *below) : std::nullopt;
  }
  std::string digits(part);
  // Mathematica writes 1.5e-7 as 1.5*^-7, and perhaps its precision after a backquote.
  if (const std::size_t mark = digits.find('`'); mark != none)
    digits.erase(mark, digits.find_first_not_of("`.0123456789", mark) - mark);
  if (const std::size_t mark = digits.find("*^"); mark != none) digits.replace(mark, 2, "e");
  for (char& letter : digits) {
    if (letter == ',') letter = '.';
    if (letter == 'd' || letter == 'D' || letter == 'f') letter = 'e';  // the exponents of Fortran and of Julia
  }
  // Fortran drops the letter before an exponent of three digits, as in 1.0-100.
  if (digits.size() > 5) {
    const std::size_t sign = digits.size() - 4;
    const bool in_range = digits[sign + 1] >= '1' && digits[sign + 1] <= '3';
    if (is_sign(digits[sign]) && is_digit(digits[sign - 1]) && in_range && digits.find('.') < sign)
      digits.insert(sign, "e");
  }
  if (digits.empty() || digits.find_first_not_of("0123456789+-.eE") != none) return std::nullopt;
  char* end = nullptr;
  const double value = std::strtod(digits.c_str(), &end);
  return *end == '\0' && std::isfinite(value) ? std::optional(value) : std::nullopt;
}

std::optional<Number> from_parts(std::optional<double> real, std::optional<double> imaginary) {
  return real && imaginary ? std::optional(Number{{*real, *imaginary}, true}) : std::nullopt;
}

/// Parses `a + b`, or `b` alone, from which the imaginary unit has been taken off.
std::optional<Number> parse_sum(std::string_view sum) {
  std::size_t sign = 1;
  while (sign < sum.size() && (!is_sign(sum[sign]) || is_letter(sum[sign - 1]) || sum[sign - 1] == '^')) ++sign;
  const bool alone = sign >= sum.size();
  std::string rest(alone ? sum : sum.substr(sign));
  if (starts_with(rest, "+-")) rest.erase(0, 1);  // as older NumPy writes it
  if (!rest.empty() && is_sign(rest[0])) rest.erase(1, skip_blanks(rest, 1) - 1);
  if (rest == "+" || rest == "-") rest += '1';
  return from_parts(alone ? 0.0 : parse_real(sum.substr(0, sign)), parse_real(rest));
}

/// Parses the `1.0,2.0` within the brackets of Fortran, C++ and Mathematica.
std::optional<Number> parse_pair(std::string_view pair) {
  const std::size_t comma = pair.find(',');
  if (comma == none || comma != pair.rfind(',')) return std::nullopt;
  return from_parts(parse_real(pair.substr(0, comma)), parse_real(pair.substr(comma + 1)));
}

}  // namespace

bool is_comment(std::string_view line) {
  line = trimmed(line, " \t\"");
  if (line.empty()) return false;
  return line[0] == '%' || line[0] == '!' || line.substr(0, 2) == "//" ||
         (line[0] == '#' && !is_placeholder(line.substr(0, 16)));
}

Cells split_cells(std::string_view line, char separator) {
  line = trimmed(without_end_comment(line), separator == '\t' ? " " : " \t");
  if (!line.empty() && line.front() == '[' && line.find(']') != none) line = trimmed(line, " \t[],");  // printed arrays
  if (!line.empty() && line.front() == '{' && line.find('}') != none) line = trimmed(line, " \t{},");
  line = line.substr(0, line.find_last_not_of(" \t,;") + 1);
  Cells cells;
  cells.reserve(8);
  while (!line.empty()) {
    std::size_t end = end_of_cell(line, 0, separator);
    if (separator == blank) end = end_of_imaginary_part(line, end);
    cells.push_back(unquoted(line.substr(0, end)));
    line.remove_prefix(separator == blank ? skip_blanks(line, end) : std::min(end + 1, line.size()));
  }
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

std::optional<Number> parse_number(std::string_view cell) {
  if (cell.size() > 9 && cell.substr(0, 7) == "Complex" && (cell.back() == ']' || cell.back() == ')'))
    return parse_pair(cell.substr(8, cell.size() - 9));
  const bool enclosed = cell.size() > 2 && cell.front() == '(' && cell.back() == ')';
  if (enclosed) cell = trimmed(cell.substr(1, cell.size() - 2));
  if (const auto sum = before_imaginary_unit(cell)) return parse_sum(*sum);
  if (enclosed) return cell.find('.') != none ? parse_pair(cell) : std::nullopt;  // (1,5) could be one number
  const std::optional<double> real = parse_real(cell);
  return real ? std::optional(Number{*real, false}) : std::nullopt;
}

std::string why_not_a_number(std::string_view cell) {
  if (cell.empty()) return "the cell is empty; fill it in, with 0 if need be";
  const std::string shown = quoted_excerpt(std::string(cell));
  if (cell == "...") return "'...' stands for values that were not printed; save the array with numpy.savetxt";
  if (is_placeholder(cell)) return shown + " is not a finite number; put a value in its place";
  if (cell.find("\u2013") != none) return shown + " has a dash for a minus; type a hyphen";
  const bool grouped = cell.find_first_not_of("0123456789+-.,' _") == none && may_group_thousands(cell);
  if (grouped) return shown + " seems to have thousands separators; save the numbers without them";
  return shown + " is not a finite number; write it like -1.5, 2e-3 or 1+0.5i, and start a comment with #";
}

bool resembles_number(std::string_view cell) {
  if (is_placeholder(cell)) return true;
  const bool setting = cell.find('=') != none && is_letter(cell[0]);
  if (setting || is_date_or_time(cell)) return false;
  return std::count_if(cell.begin(), cell.end(), is_digit) > std::count_if(cell.begin(), cell.end(), is_letter) ||
         parse_number(cell);
}

bool may_group_thousands(std::string_view cell) {
  cell = trimmed(cell, "+-");
  const std::size_t mark = cell.find_first_not_of("0123456789");
  if (mark == 0 || mark > 3 || cell[0] == '0' || std::string_view(".,' _").find(cell[mark]) == none) return false;
  const std::size_t end = std::min(cell.find_first_not_of("0123456789", mark + 1), cell.size());
  return end == mark + 4 && (end == cell.size() || !is_letter(cell[end]));
}

bool has_thousands_separators(std::string_view cell) {
  if (!may_group_thousands(cell) || parse_number(cell)) return false;
  cell = trimmed(cell, "+-");
  const std::size_t first = cell.find_first_not_of("0123456789");
  const char separator = cell[first];
  std::string_view rest = cell.substr(first);
  while (rest.size() >= 4 && rest[0] == separator && std::all_of(&rest[1], &rest[1] + 3, is_digit))
    rest.remove_prefix(4);
  if (rest.empty()) return true;
  const bool has_decimal_mark = rest[0] != separator && (rest[0] == '.' || rest[0] == ',');
  return has_decimal_mark && rest.size() > 1 && std::all_of(rest.begin() + 1, rest.end(), is_digit);
}

}  // namespace fnls::table
