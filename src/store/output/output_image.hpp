#pragma once

#include "store/hdf5/storage.hpp"

namespace fnls {

/// What it takes to put an output file back as it was at a checkpoint, however a kill left it.
///
/// A kill in the middle of a write can leave HDF5's metadata torn, and the whole file unreadable. But the arrays in an
/// output file only ever grow, and never move. So the bytes between the arrays, a few tens of kilobytes, and the file's
/// length restore it exactly. Everything here is serial.
class OutputImage {
 public:
  /// Where things lie in the file of which an image is taken.
  struct Layout {
    /// The ranges that the image leaves out.
    std::vector<ByteRange> arrays;
    /// The end of the last array that a restart needs.
    Index least_length = 0;
    /// The file will be recognised by the bytes in these two ranges.
    ByteRange run_id{};
    ByteRange last_snapshot{};
    /// The names of the file's objects and attributes.
    std::string contents;
  };
  OutputImage(const std::string& path, Layout layout);
  /// Makes an image again from its bytes(). An image without any fits no file.
  explicit OutputImage(std::string bytes) : bytes_(std::move(bytes)) {}

  const std::string& bytes() const { return bytes_; }
  std::string run_id() const;
  Index offset_of_last_snapshot() const;
  /// The names of the file's objects and attributes. The images of release 1 do not have them.
  std::optional<std::string> contents() const;

  /// Whether this is the file that the image was taken from, and its arrays are still in place.
  bool fits(const std::string& path) const;
  /// Puts the file back as it was, and leaves it sealed. It is safe to interrupt this and to repeat it.
  void restore(const std::string& path) const;

 private:
  // The file's length, then pieces: a kind, an offset, a length and that many bytes. Numbers are 64-bit and
  // little-endian. The kinds are 0: bytes to restore; 1: the run's id, then the start of the last snapshot; 2: the
  // contents, with the least length for an offset.
  std::string bytes_;
};

}  // namespace fnls
