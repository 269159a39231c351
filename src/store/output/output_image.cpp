#include "store/output/output_image.hpp"

#include <fcntl.h>

#include "store/hdf5/seal.hpp"

namespace fnls {
namespace {

enum Kind : Index { to_restore = 0, fingerprint = 1, summary = 2 };
constexpr std::size_t word = 8;

struct Piece {
  Index offset;
  std::string content;
};

void append(std::string& bytes, Index number) {
  for (std::size_t k = 0; k < word; ++k) bytes += static_cast<char>(static_cast<std::uint64_t>(number) >> (8 * k));
}

std::vector<Piece> pieces(const std::string& bytes, Kind kind) {
  std::vector<Piece> found;
  for (std::size_t at = word; at < bytes.size();) {
    const Index length = number_at(bytes, at + 2 * word);
    if (number_at(bytes, at) == kind)
      found.push_back({number_at(bytes, at + word), bytes.substr(at + 3 * word, length)});
    at += 3 * word + length;
  }
  return found;
}

}  // namespace

OutputImage::OutputImage(const std::string& path, Layout layout) {
  const PosixFile file(path, O_RDONLY);
  const auto add = [&](Kind kind, Index offset, const std::string& content) {
    for (const Index number : {Index{kind}, offset, static_cast<Index>(content.size())}) append(bytes_, number);
    bytes_ += content;
  };
  append(bytes_, file.size());
  for (const auto& [offset, length] : {layout.run_id, layout.last_snapshot})
    add(fingerprint, offset, file.read(offset, length));
  add(summary, layout.least_length, layout.contents);
  std::vector<ByteRange>& arrays = layout.arrays;
  std::stable_sort(arrays.begin(), arrays.end(), [](const auto& a, const auto& b) { return a.offset < b.offset; });
  arrays.push_back({file.size(), 0});
  Index done = 0;
  for (const ByteRange& array : arrays) {
    if (array.offset > done) add(to_restore, done, file.read(done, array.offset - done));
    done = std::max(done, array.offset + array.length);
  }
}

std::string OutputImage::run_id() const { return bytes_.empty() ? "" : pieces(bytes_, fingerprint).at(0).content; }

Index OutputImage::offset_of_last_snapshot() const { return pieces(bytes_, fingerprint).at(1).offset; }

std::optional<std::string> OutputImage::contents() const {
  const std::vector<Piece> found = pieces(bytes_, summary);
  return found.empty() ? std::nullopt : std::optional(found[0].content);
}

bool OutputImage::fits(const std::string& path) const {
  if (bytes_.empty()) return false;
  const PosixFile file(path, O_RDONLY);
  const std::vector<Piece> summaries = pieces(bytes_, summary);
  const Index least_length = summaries.empty() ? number_at(bytes_, 0) : summaries[0].offset;
  if (file.size() < least_length) return false;
  for (const auto& [offset, content] : pieces(bytes_, fingerprint)) {
    if (file.read(offset, static_cast<Index>(content.size())) != content) return false;
  }
  return true;
}

void OutputImage::restore(const std::string& path) const {
  PosixFile file(path, O_RDWR);
  std::vector<Piece> metadata = pieces(bytes_, to_restore);
  metadata.at(0).content.at(Seal::offset) = 1;  // first, so that a half-restored file never passes for a closed one
  for (const auto& [offset, content] : metadata) file.write(offset, content);
  file.truncate(number_at(bytes_, 0));
  file.sync();
}

}  // namespace fnls
