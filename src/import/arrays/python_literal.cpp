#include "import/arrays/python_literal.hpp"

namespace fnls {
namespace {

constexpr std::size_t no_position = std::string_view::npos;
/// No real type nests this deep, and the limit keeps a damaged file from exhausting the stack.
constexpr int deepest_nesting = 32;

// Each take_* function removes from the front of `rest` what it has parsed.

void skip_separators(std::string_view& rest) {
  rest.remove_prefix(std::min(rest.find_first_not_of(" \t\n,:"), rest.size()));
}

std::optional<PythonLiteral> take_string(std::string_view& rest) {
  PythonLiteral literal;
  for (std::size_t at = 1; at < rest.size(); ++at) {
    if (rest[at] == rest[0]) {
      rest.remove_prefix(at + 1);
      return literal;
    }
    if (rest[at] == '\\' && at + 1 < rest.size()) ++at;
    literal.word += rest[at];
  }
  return std::nullopt;
}

std::optional<PythonLiteral> take_literal(std::string_view& rest, int depth) {
  skip_separators(rest);
  if (rest.empty() || depth > deepest_nesting) return std::nullopt;
  if (rest.substr(0, 2) == "u'") rest.remove_prefix(1);  // Python 2 marks its Unicode strings
  if (rest[0] == '\'' || rest[0] == '"') return take_string(rest);

  PythonLiteral literal;
  const std::size_t bracket = std::string_view("([{").find(rest[0]);
  if (bracket == no_position) {
    const std::size_t end = rest.find_first_of(" \t\n,:)]}");
    if (end == 0 || end == no_position) return std::nullopt;
    literal.word = rest.substr(0, end);
    rest.remove_prefix(end);
    return literal;
  }
  literal.is_collection = true;
  rest.remove_prefix(1);
  skip_separators(rest);
  while (rest.empty() || rest[0] != ")]}"[bracket]) {
    std::optional<PythonLiteral> item = take_literal(rest, depth + 1);
    if (!item) return std::nullopt;
    literal.items.push_back(std::move(*item));
    skip_separators(rest);
  }
  rest.remove_prefix(1);
  return literal;
}

}  // namespace

const PythonLiteral* PythonLiteral::find(const std::string& key) const {
  for (std::size_t k = 0; k + 1 < items.size(); k += 2) {
    if (items[k].word == key) return &items[k + 1];
  }
  return nullptr;
}

std::optional<PythonLiteral> parse_python_literal(std::string_view source) { return take_literal(source, 0); }

}  // namespace fnls
