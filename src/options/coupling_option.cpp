#include "options/coupling_option.hpp"

#include "equation/coefficients.hpp"
#include "formula/expression.hpp"
#include "formula/tokens.hpp"
#include "options/numbers.hpp"
#include "support/errors.hpp"

namespace fnls {
namespace {

using Row = std::vector<std::string>;

constexpr const char* coordinates_and_time = "x y z r t X Y Z";
constexpr const char* wavenumbers = "k kx ky kz";

std::vector<Row> entries_of(const std::string& written) {
  std::string_view inside = trimmed(written);
  if (inside.size() > 1 && inside.front() == '[' && inside.back() == ']')
    inside = trimmed(inside.substr(1, inside.size() - 2));
  const std::vector<std::string> rows =
      !inside.empty() && inside.front() == '[' && inside.find(';') == std::string::npos
          ? items_of(text("(", inside, ")"))
          : parts_of("-coupling", std::string(inside));
  if (rows.empty() && !written.empty())
    throw bad_input("-coupling is empty; write a matrix like '0,1;1,0', or one number to couple neighbours");
  return each(rows, [&](const std::string& row) {
    Row entries = items_of(row);
    if (entries.size() == 1 && rows.size() > 1) entries = split(entries[0], ' ');  // as in MATLAB
    entries.erase(std::remove(entries.begin(), entries.end(), ""), entries.end());
    return entries;
  });
}

/// Whether an entry has any of these names, which are separated by spaces.
bool mentions(const std::string& entry, const char* names) try {
  const std::vector<Token> tokens = tokens_of(entry);
  return std::any_of(tokens.begin(), tokens.end(),
                     [&](const Token& token) { return contains(split(names, ' '), token.word); });
} catch (const Error&) {
  return false;  // Reading it as a number will report the fault.
}

std::vector<Row> between_neighbours(const std::string& entry, std::size_t components) {
  std::vector<Row> rows(components, Row(components, "0"));
  for (std::size_t c = 1; c < components; ++c) {
    rows[c - 1][c] = entry;
    rows[c][c - 1] = entry;
  }
  return rows;
}

/// Spells -Σ_l κ_kl u_l for one row k.
std::string as_source(const Row& row) {
  std::string sum;
  for (std::size_t l = 0; l < row.size(); ++l) {
    const std::string entry(trimmed(row[l]));
    if (entry == "0") continue;
    const bool is_symbol = mentions(entry, wavenumbers);
    sum +=
        is_symbol ? text("-filter(", entry, ",", component_name(l), ")") : text("-(", entry, ")*", component_name(l));
  }
  return sum.empty() ? "0" : sum;
}

void require_constant(const std::vector<Row>& rows, std::size_t components) {
  bool varies = false;
  for (const Row& row : rows) {
    for (const std::string& entry : row) {
      const bool in_space = mentions(entry, coordinates_and_time);
      const bool in_spectrum = mentions(entry, wavenumbers);
      if (in_space && in_spectrum) {
        throw bad_input("-coupling takes numbers; give the entry ", quoted_excerpt(entry), " as a -source, with its ",
                        "wavenumbers in a filter, as in '-x*filter(ky,v);-filter(ky,x*u)'");
      }
      varies |= in_space || in_spectrum;
    }
  }
  if (!varies) return;
  const bool is_single = rows.size() == 1 && rows[0].size() == 1;
  const std::vector<Row> matrix =
      is_single ? between_neighbours(rows[0][0], std::max<std::size_t>(components, 2)) : rows;
  throw bad_input("-coupling cannot depend on the position, the time or the wavenumber; in its place give -source '",
                  join(each(matrix, as_source), ";"), "'");
}

}  // namespace

std::vector<std::vector<Complex>> coupling_of(const std::string& written, const Problem& problem,
                                              std::size_t components) {
  const std::vector<Row> rows = entries_of(written);
  require_constant(rows, components);
  const auto value_of = [&](const std::string& entry) {
    return complex_constant({"-coupling", entry}, coefficients_of(problem));
  };
  return each(rows, [&](const Row& row) { return each(row, value_of); });
}

}  // namespace fnls
