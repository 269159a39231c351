#include "import/text/text_file.hpp"

#include <cerrno>
#include <cstring>
#include <filesystem>

#include "import/text/foreign_formats.hpp"

namespace fnls {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t block_bytes = std::size_t{1} << 16;
constexpr char32_t unknown_character = 0xFFFD;
constexpr char32_t minus_sign = 0x2212;
constexpr char32_t control_z = 0x1A;

struct Encoding {
  std::string_view mark;
  std::size_t unit_bytes;
  bool big_endian;
};

// UTF-32 comes first, as its little-endian mark begins with UTF-16's.
constexpr std::array<Encoding, 4> wide_encodings{
    {{"\xFF\xFE\0\0"sv, 4, false}, {"\0\0\xFE\xFF"sv, 4, true}, {"\xFF\xFE", 2, false}, {"\xFE\xFF", 2, true}}};

/// Without a mark, a wide encoding is evident when most of its units are ASCII characters padded with zeros.
bool mostly_ascii(std::string_view head, const Encoding& encoding) {
  const std::size_t units = head.size() / encoding.unit_bytes;
  std::size_t ascii = 0;
  for (std::size_t i = 0; i < units; ++i) {
    const std::string_view unit = head.substr(i * encoding.unit_bytes, encoding.unit_bytes);
    const auto zeros = static_cast<std::size_t>(std::count(unit.begin(), unit.end(), '\0'));
    const auto low = static_cast<unsigned char>(encoding.big_endian ? unit.back() : unit.front());
    if (zeros + 1 == unit.size() && low >= '\t' && low < 0x7F) ++ascii;
  }
  return 2 * ascii > units;
}

Encoding encoding_of(std::string_view head) {
  for (const Encoding& encoding : wide_encodings) {
    if (head.substr(0, encoding.mark.size()) == encoding.mark) return encoding;
  }
  for (const Encoding& encoding : wide_encodings) {
    if (mostly_ascii(head, encoding)) return encoding;
  }
  return {"", 1, false};
}

/// Only the punctuation that the Windows code pages share can be told from a byte alone.
char32_t legacy_character(char32_t byte) {
  constexpr std::u32string_view punctuation = U"\u2018\u2019\u201C\u201D\u2022\u2013\u2014";
  if (byte >= 0x91 && byte <= 0x97) return punctuation[byte - 0x91];
  return byte == 0xA0 ? byte : unknown_character;
}

bool is_surrogate(char32_t code) { return code >= 0xD800 && code <= 0xDFFF; }

bool is_space(char32_t code) {
  return code == '\f' || code == '\v' || code == 0xA0 || (code >= 0x2000 && code <= 0x200A) || code == 0x202F ||
         code == 0x205F || code == 0x3000;
}

bool has_no_width(char32_t code) {
  return code == 0xFEFF || code == 0xAD || code == 0x2060 || (code >= 0x200B && code <= 0x200F) ||
         (code >= 0x202A && code <= 0x202E);
}

void append_clean(std::string& line, char32_t code) {
  if (is_space(code)) {
    line += ' ';
  } else if (code == minus_sign) {
    line += '-';
  } else if (code < 0x80) {
    line += static_cast<char>(code);
  } else if (!has_no_width(code)) {
    unsigned tail = 1;  // the bytes of UTF-8 that follow the first
    if (code >= 0x800) tail = 2;
    if (code >= 0x10000) tail = 3;
    line += static_cast<char>((0xFF80U >> tail) | (code >> (6 * tail)));
    for (unsigned i = tail; i-- > 0;) line += static_cast<char>(0x80U | ((code >> (6 * i)) & 0x3FU));
  }
}

bool is_printable_ascii(char byte) { return (byte >= ' ' && byte <= '~') || byte == '\t'; }

}  // namespace

TextFile::TextFile(std::string path) : path_(std::move(path)) {
  std::error_code ignored;
  if (std::filesystem::is_directory(path_, ignored)) throw bad_input(path_, " is a folder; name a file in it");
  stream_.open(path_, std::ios::binary);
  if (!stream_) throw bad_input("cannot open ", path_, ": ", std::strerror(errno), "; check the name and permissions");
  has_bytes(1);
  const std::string_view head = buffer_;
  if (const std::optional<std::string> format = describe_foreign_format(head)) throw bad_input(path_, " is ", *format);
  const Encoding encoding = encoding_of(head);
  unit_bytes_ = encoding.unit_bytes;
  big_endian_ = encoding.big_endian;
}

bool TextFile::has_bytes(std::size_t count) {
  if (buffer_.size() - position_ >= count) return true;
  buffer_.erase(0, position_);
  position_ = 0;
  const std::size_t kept = buffer_.size();
  buffer_.resize(kept + block_bytes);
  stream_.read(&buffer_[kept], block_bytes);
  if (stream_.bad())
    throw bad_input("cannot read ", path_, ": ", std::strerror(errno), "; check the file and its disk");
  buffer_.resize(kept + static_cast<std::size_t>(stream_.gcount()));
  return buffer_.size() >= count;
}

char32_t TextFile::take_unit() {
  if (!has_bytes(unit_bytes_)) throw error("the file stops inside a character; copy or save it again");
  char32_t unit = 0;
  for (std::size_t i = 0; i < unit_bytes_; ++i) {
    unit = (unit << 8U) | static_cast<unsigned char>(buffer_[position_ + (big_endian_ ? i : unit_bytes_ - 1 - i)]);
  }
  position_ += unit_bytes_;
  return unit;
}

char32_t TextFile::take_wide_character() {
  const char32_t unit = take_unit();
  if (!is_surrogate(unit) && unit <= 0x10FFFF) return unit;
  const char32_t low = unit_bytes_ == 2 && unit < 0xDC00 ? take_unit() : 0;
  if (low < 0xDC00 || low > 0xDFFF) throw error("this is not valid UTF-", 8 * unit_bytes_, "; save the file as UTF-8");
  return 0x10000 + ((unit - 0xD800) << 10U) + (low - 0xDC00);
}

char32_t TextFile::take_narrow_character() {
  const char32_t lead = take_unit();
  if (lead < 0x80) return lead;
  unsigned tail = 1;  // the bytes of UTF-8 that follow the first
  if (lead >= 0xE0) tail = 2;
  if (lead >= 0xF0) tail = 3;
  if (lead < 0xC2 || lead > 0xF4 || !has_bytes(tail)) return legacy_character(lead);
  char32_t code = lead & (0x3FU >> tail);
  for (unsigned i = 0; i < tail; ++i) {
    const auto byte = static_cast<unsigned char>(buffer_[position_ + i]);
    if ((byte & 0xC0U) != 0x80U) return legacy_character(lead);
    code = (code << 6U) | (byte & 0x3FU);
  }
  constexpr std::array<char32_t, 3> lowest{0x80, 0x800, 0x10000};
  if (code < lowest[tail - 1] || code > 0x10FFFF || is_surrogate(code)) return legacy_character(lead);
  position_ += tail;
  return code;
}

bool TextFile::next(std::string& line) {
  line.clear();
  ++line_number_;
  bool closed = false;  // by a Ctrl-Z, which only padding may follow
  while (has_bytes(1)) {
    if (line.size() > longest_line) {
      throw error("the line is longer than ", longest_line, " bytes; write one row or option a line");
    }
    if (unit_bytes_ == 1 && !closed && is_printable_ascii(buffer_[position_])) {
      const auto first = buffer_.begin() + static_cast<std::ptrdiff_t>(position_);
      const auto last = std::find_if(first, buffer_.end(), [](char byte) { return !is_printable_ascii(byte); });
      line.append(first, last);
      position_ += static_cast<std::size_t>(last - first);
      after_return_ = false;
      continue;
    }
    const char32_t code = unit_bytes_ == 1 ? take_narrow_character() : take_wide_character();
    const bool completes_crlf = after_return_ && code == '\n';
    after_return_ = code == '\r';
    if (completes_crlf) continue;
    const bool line_end = code == '\n' || code == '\r';
    if (code == control_z || (closed && line_end)) {
      closed = true;
    } else if (line_end) {
      line_ended_ = true;
      return true;
    } else if (closed || (code < ' ' && code != '\t' && !is_space(code))) {
      throw error("the control character ", static_cast<unsigned>(closed ? control_z : code),
                  " shows that the file is binary or damaged; save it as plain text");
    } else {
      append_clean(line, code);
    }
  }
  if (line.empty()) {
    --line_number_;
    return false;
  }
  line_ended_ = closed;
  return true;
}

std::string read_text(const std::string& path) {
  TextFile file(path);
  std::string whole;
  for (std::string line; file.next(line);) {
    if (line.find(TextFile::unknown_letter) < line.find('#')) {
      throw file.error(quoted_excerpt(line), " has letters of an unknown code page; save the file as UTF-8");
    }
    whole += line;
    whole += '\n';
  }
  return whole;
}

}  // namespace fnls
