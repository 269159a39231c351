// Text files as editors and spreadsheets save them, read as clean UTF-8 lines.
#pragma once

#include <fstream>

#include "support/errors.hpp"

namespace fnls {

/// Streams UTF-8, UTF-16 or UTF-32 with any line ends. Unicode spaces and the Unicode minus become ASCII, and marks of
/// no width are dropped. Serial; throws bad_input for what is missing, unreadable or not text.
class TextFile {
 public:
  static constexpr std::size_t longest_line = std::size_t{1} << 20;
  /// U+FFFD. Stands for a letter of a legacy code page, since a file does not say which page it is in.
  static constexpr std::string_view unknown_letter = "\xEF\xBF\xBD";

  explicit TextFile(std::string path);

  /// The next line without its end; false after the last.
  bool next(std::string& line);
  /// The number of the line last read, from 1.
  Index line_number() const { return line_number_; }
  /// False if the file stopped inside the line last read.
  bool line_ended() const { return line_ended_; }

  /// A bad_input error that names the file and the line last read.
  template <class... Parts>
  Error error(const Parts&... parts) const {
    return bad_input(path_, ", line ", line_number_, ": ", parts...);
  }

 private:
  bool has_bytes(std::size_t count);
  char32_t take_unit();
  char32_t take_wide_character();
  char32_t take_narrow_character();

  std::string path_;
  std::ifstream stream_;
  std::string buffer_;
  std::size_t position_ = 0;
  std::size_t unit_bytes_ = 1;
  bool big_endian_ = false;
  bool after_return_ = false;
  bool line_ended_ = true;
  Index line_number_ = 0;
};

/// The whole text with \n line ends. Refuses letters of a legacy code page unless a # precedes them on their line.
std::string read_text(const std::string& path);

}  // namespace fnls
