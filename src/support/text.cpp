#include "support/text.hpp"

#include <cctype>
#include <cstdio>
#include <cstdlib>
#include <limits>
#include <numeric>

namespace fnls {
namespace {

/// Only this much of a word is compared with candidates, so that a huge argument cannot stall the search.
constexpr std::size_t longest_compared = 100;
/// A misspelling has at most one edit in this many letters, and at most `most_edits` in all.
constexpr std::size_t letters_an_edit = 3;
constexpr std::size_t most_edits = 3;

std::string with_digits(double value, int digits) {
  std::array<char, 40> buffer{};
  std::snprintf(buffer.data(), buffer.size(), "%.*g", digits, value);
  return buffer.data();
}

/// Counts the insertions, deletions, replacements and swaps of neighbours that turn `a` into `b`.
std::size_t edit_distance(const std::string& a, const std::string& b) {
  // These are the last three rows of the table of distances between the words' beginnings.
  std::vector<std::size_t> row(b.size() + 1);
  std::vector<std::size_t> above = row;
  std::vector<std::size_t> two_above = row;
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    two_above = above;
    above = row;
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({above[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1), above[j] + 1, row[j - 1] + 1});
      const bool swapped = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
      if (swapped) row[j] = std::min(row[j], two_above[j - 2] + 1);
    }
  }
  return row.back();
}

}  // namespace

std::vector<std::string> split(const std::string& whole, char separator) {
  std::vector<std::string> parts(1);
  for (const char letter : whole) {
    if (letter == separator) {
      parts.emplace_back();
    } else {
      parts.back() += letter;
    }
  }
  return parts;
}

std::string_view trimmed(std::string_view word, std::string_view padding) {
  const std::size_t first = word.find_first_not_of(padding);
  if (first == std::string_view::npos) return {};
  return word.substr(first, word.find_last_not_of(padding) - first + 1);
}

std::string lower_case(std::string word) {
  for (char& letter : word) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return word;
}

bool starts_with(const std::string& word, const std::string& prefix) { return word.rfind(prefix, 0) == 0; }

std::string rough(double value) {
  const bool three_to_five_digits = std::abs(value) >= 99.5 && std::abs(value) < 99999;
  return three_to_five_digits ? with_digits(std::round(value), 5) : with_digits(value, 2);
}

std::string exact(double value) {
  constexpr int usual_digits = 6;  // With fewer, %g would print 100000 with an exponent.
  constexpr int enough_digits = std::numeric_limits<double>::max_digits10;
  for (int digits = usual_digits; digits < enough_digits; ++digits) {
    std::string candidate = with_digits(value, digits);
    if (std::strtod(candidate.c_str(), nullptr) == value) return candidate;
  }
  return with_digits(value, enough_digits);
}

std::string quoted_excerpt(const std::string& value) {
  constexpr std::size_t longest = 60;
  if (value.size() <= longest) return "'" + value + "'";
  std::size_t end = longest;
  const auto continues_utf8_character = [](char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U; };
  while (end > 0 && continues_utf8_character(value[end])) --end;
  return "'" + value.substr(0, end) + "...'";
}

std::string nearest(const std::string& word, const std::vector<std::string>& candidates) {
  const std::string wanted = lower_case(word.substr(0, longest_compared));
  const std::string stem = wanted.substr(std::min(wanted.find_first_not_of('-'), wanted.size()));
  // A candidate that holds the word whole (-dt in -ts_dt) counts as just over one edit away.
  const auto distance = [&](const std::string& candidate) {
    const auto edits = static_cast<double>(edit_distance(wanted, candidate));
    const bool holds = stem.size() > 1 && candidate.find(stem) != std::string::npos;
    return holds ? std::min(edits, 1 + edits / 100) : edits;
  };
  return *std::min_element(candidates.begin(), candidates.end(),
                           [&](const std::string& a, const std::string& b) { return distance(a) < distance(b); });
}

std::string suggestion(const std::string& word, const std::vector<std::string>& candidates,
                       const std::string& otherwise) {
  const std::string best = nearest(word, candidates);
  const std::string wanted = lower_case(word.substr(0, longest_compared));
  const std::string stem(trimmed(wanted, "-"));
  const bool is_part = stem.size() > 1 && contains(split(std::string(trimmed(best, "-")), '_'), stem);
  const bool close = is_part || edit_distance(wanted, best) <= std::min(stem.size() / letters_an_edit, most_edits);
  return close ? "; did you mean " + best + "?" : otherwise;
}

}  // namespace fnls
