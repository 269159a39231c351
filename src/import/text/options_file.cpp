#include "import/text/options_file.hpp"

#include <cctype>

#include "import/arrays/names.hpp"
#include "import/text/text_file.hpp"

namespace fnls {
namespace {

constexpr const char* blanks = " \t";

/// Word processors put these where hyphens were typed: hyphens, the en dash, the minus, and an em dash for two.
std::string with_plain_dash(const std::string& word) {
  for (const std::string dash : {"\u2010", "\u2011", "\u2013", "\u2212", "\u2014"}) {
    if (starts_with(word, dash)) return "-" + word.substr(dash.size());
  }
  return word;
}

std::string with_petsc_spelling(const std::string& word) {
  if (word == "--help") return "-help";
  return word == "--version" ? "-version" : word;
}

std::size_t end_of_name(const std::string& word) {
  const auto in_name = [](char letter) { return std::isalnum(static_cast<unsigned char>(letter)) || letter == '_'; };
  return std::find_if_not(word.begin() + word.find_first_not_of('-'), word.end(), in_name) - word.begin();
}

/// Whether a word that begins like a name is a negated formula. -alpha is an option's name, and -alpha=2 a faulty one.
bool is_formula(const std::string& word) {
  const std::string rest = word.substr(end_of_name(word));
  if (rest.empty()) {
    const bool is_density = starts_with(word, "-n") && word.find_first_not_of("0123456789", 2) == std::string::npos;
    return is_density ||
           among(word, "-x -y -z -r -t -X -Y -Z -i -I -j -im -e -E -pi -Pi -PI -inf -Inf -m -k -kx -ky -kz");
  }
  const bool joined_to_value = rest[0] == ':' || (rest[0] == '=' && !starts_with(rest, "=="));
  return word[1] != '-' && !joined_to_value;
}

Error joined_by_sign(const std::string& typed, const std::string& name, const std::string& value) {
  return bad_input(quoted_excerpt(typed), ": only a space goes between an option and its value; write ", name, " ",
                   value.empty() ? "VALUE" : value);
}

Error stray_word(const std::string& word, const std::vector<Option>& before) {
  if (before.empty()) {
    return bad_input(quoted_excerpt(word), " belongs to no option; write a name with its dash and then the value, ",
                     "as in -alpha 1.5 or -options_file FILE");
  }
  const auto& [name, value] = before.back();
  return bad_input(quoted_excerpt(word), " is a stray word after ", name, " ", quoted_excerpt(value),
                   "; put a value that has spaces in quotes, and a dash before an option's name");
}

/// Throws unless the word, which begins like a name, is one.
void require_name(const std::string& word, const std::vector<Option>& before) {
  const std::size_t end = end_of_name(word);
  const std::size_t dashes = word.find_first_not_of('-');
  const std::string name = "-" + word.substr(dashes, end - dashes);
  const std::string rest = word.substr(end);
  if (starts_with(rest, "=") || starts_with(rest, ":")) throw joined_by_sign(word, name, rest.substr(1));
  if (dashes == 2) throw bad_input(quoted_excerpt(word), ": options take one dash; write ", name);
  if (rest.empty() && !is_formula(word)) return;
  throw bad_input(
      quoted_excerpt(word), " is not an option's name, which has only letters, digits and underscores",
      before.empty() ? "; put a space before the value"
                     : text("; if it is part of the value of ", before.back().name, ", put the whole value in quotes"));
}

/// The length of the quotation mark at `at`, or 0. Editors mix the straight and the typographic marks of one kind.
std::size_t mark_length(const std::string& line, std::size_t at, bool single) {
  using Marks = std::array<std::string_view, 6>;
  constexpr Marks singles{"'", "\u2018", "\u2019", "\u201A", "\u2039", "\u203A"};
  constexpr Marks doubles{"\"", "\u201C", "\u201D", "\u201E", "\u00AB", "\u00BB"};
  for (const std::string_view mark : single ? singles : doubles) {
    if (line.compare(at, mark.size(), mark) == 0) return mark.size();
  }
  return 0;
}

/// The text between the quotation mark at `at` and its partner, which `at` is moved past.
std::string take_quoted(const std::string& line, std::size_t& at, bool single) {
  const std::size_t first = at + mark_length(line, at, single);
  for (std::size_t last = first; last < line.size(); ++last) {
    const std::size_t length = mark_length(line, last, single);
    if (length == 0) continue;
    const std::size_t end = last + length;
    if (std::min(line.find_first_of(" \t#", end), line.size()) != end) {
      throw bad_input(quoted_excerpt(line.substr(at)), " goes on after its closing quote; quote the whole value");
    }
    at = end;
    return line.substr(first, last - first);
  }
  throw bad_input(quoted_excerpt(line.substr(at)), " has no closing quote; add one on the same line");
}

/// The word at `at`, which is moved past it. A list may have spaces after its commas.
std::string take_plain(const std::string& line, std::size_t& at) {
  const std::size_t start = at;
  std::string word;
  while (true) {
    const std::size_t end = std::min(line.find_first_of(" \t#", at), line.size());
    word += with_plain_dash(line.substr(at, end - at));
    at = end;
    const std::size_t next = line.find_first_not_of(blanks, end);
    if (word.back() != ',' || next == std::string::npos || line[next] == '#') break;
    const std::string item = with_plain_dash(line.substr(next, line.find_first_of(" \t#", next) - next));
    if (begins_like_name(item) && !is_formula(item)) break;
    at = next;
  }
  if (at + 1 < line.size() && line[at] == '#' && line[at + 1] != ' ' && line[at + 1] != '\t') {
    throw bad_input("the # in ", quoted_excerpt(line.substr(start)),
                    " may or may not start a comment; put a space before it, or the value in quotes");
  }
  return word;
}

std::vector<std::string> words_of(const std::string& line) {
  std::vector<std::string> words;
  std::size_t at = line.find_first_not_of(blanks);
  if (at != std::string::npos && (line[at] == '%' || line[at] == '!')) return words;
  for (; at != std::string::npos && line[at] != '#'; at = line.find_first_not_of(blanks, at)) {
    const bool single = mark_length(line, at, true) > 0;
    words.push_back(single || mark_length(line, at, false) > 0 ? take_quoted(line, at, single) : take_plain(line, at));
    if (words.back().find(TextFile::unknown_letter) != std::string::npos) {
      throw bad_input(quoted_excerpt(words.back()), " has letters of an unknown code page; save the file as UTF-8");
    }
  }
  if (!words.empty() && words.back() == "\\") words.pop_back();  // a command pasted from a shell script
  return words;
}

}  // namespace

bool begins_like_name(const std::string& word) {
  const std::size_t first = word.find_first_not_of('-');
  return (first == 1 || first == 2) && std::isalpha(static_cast<unsigned char>(word[first])) != 0;
}

std::vector<Option> pair_options(const std::vector<std::string>& words) {
  std::vector<Option> options;
  bool awaits_value = false;
  for (const std::string& typed : words) {
    const std::string word = with_petsc_spelling(with_plain_dash(typed));
    if (begins_like_name(word) && !(awaits_value && is_formula(word))) {
      require_name(word, options);
      options.push_back({word, ""});
      awaits_value = true;
    } else if (!awaits_value) {
      throw stray_word(word, options);
    } else if (starts_with(word, "=")) {
      throw joined_by_sign(options.back().name + " " + word, options.back().name, word.substr(1));
    } else {
      options.back().value = word;
      awaits_value = false;
    }
  }
  for (std::size_t k = 1; k < options.size(); ++k) {
    const auto& [name, value] = options[k];
    if (value.empty() && options[k - 1].value.empty() && contains(split("-alpha -beta -gamma -rho", ' '), name))
      throw bad_input(name, " needs a value; if it is itself the value of ", options[k - 1].name, ", write '(", name,
                      ")'");
  }
  return options;
}

std::vector<Option> options_of_line(const std::string& line) { return pair_options(words_of(line)); }

std::vector<Option> read_options_file(const std::string& path) {
  TextFile file(path);
  std::vector<Option> options;
  for (std::string line; file.next(line);) {
    try {
      for (Option& option : options_of_line(line)) options.push_back(std::move(option));
    } catch (const Error& cause) {
      throw file.error(cause.what());
    }
  }
  return options;
}

}  // namespace fnls
