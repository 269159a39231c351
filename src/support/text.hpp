// Building messages.
#pragma once

#include <sstream>
#include <string>
#include <string_view>
#include <vector>

namespace fnls {

/// The parts, streamed one after the other.
template <class... Parts>
std::string text(const Parts&... parts) {
  std::ostringstream out;
  (out << ... << parts);
  return out.str();
}

template <class Items>
std::string join(const Items& items, const std::string& separator) {
  std::string result;
  bool first = true;
  for (const auto& item : items) {
    result += (first ? "" : separator) + text(item);
    first = false;
  }
  return result;
}

std::vector<std::string> split(const std::string& whole, char separator);
std::string_view trimmed(std::string_view word, std::string_view padding = " \t");
std::string lower_case(std::string word);
bool starts_with(const std::string& word, const std::string& prefix);
/// Two significant digits.
std::string rough(double value);
/// The shortest digits that read back as the same double.
std::string exact(double value);
/// In quotes, and cut short if it would swamp a message.
std::string quoted_excerpt(const std::string& value);
/// The candidate with the fewest edits from `word`.
std::string nearest(const std::string& word, const std::vector<std::string>& candidates);

}  // namespace fnls
