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
  struct Survey {
    /// The ranges to leave out, and the end of the last one that a restart needs.
    std::vector<ByteRange> arrays;
    Index least_length = 0;
    /// By these the file will be recognised.
    ByteRange run_id{}, last_snapshot{};
    /// The names of the objects and attributes in it.
    std::string contents;
  };
  OutputImage(const std::string& path, Survey survey);
  /// From bytes(). An image without any fits no file.
  explicit OutputImage(std::string bytes) : bytes_(std::move(bytes)) {}

  const std::string& bytes() const { return bytes_; }
  std::string run_id() const;
  Index offset_of_last_snapshot() const;
  /// Nothing in the images of release 1.
  std::optional<std::string> contents() const;

  /// This is the file that the image was taken from, and its arrays are still in place.
  bool fits(const std::string& path) const;
  /// Safe to interrupt, and to repeat. It leaves the file sealed.
  void restore(const std::string& path) const;

 private:
  // The file's length, then pieces: a kind, an offset, a length and that many bytes. Numbers are 64-bit and
  // little-endian. The kinds are 0: bytes to restore; 1: the run's id, then the start of the last snapshot; 2: the
  // contents, with the least length for an offset.
  std::string bytes_;
};

}  // namespace fnls
