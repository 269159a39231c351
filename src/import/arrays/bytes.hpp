// Arrays that lie in a file as plain or deflated bytes. Serial; failures are bad input.
#pragma once

#include <fstream>

#include "import/arrays/stored_array.hpp"
#include "support/errors.hpp"

namespace fnls {

/// A stretch of a file, read through a window. Going back in a compressed one starts it again.
class Bytes {
 public:
  enum class Packing { plain, deflate, zlib };
  static constexpr Index window = Index{1} << 17;

  /// The whole file. With `verify`, the checksums of its parts are checked as they are opened, at the cost of a pass.
  Bytes(std::string path, bool verify);
  /// `stored` bytes of a whole file, from `offset` on. `crc` is the CRC-32 of what they unpack to.
  Bytes part(Index offset, Index stored, Packing packing, std::optional<std::uint32_t> crc = {}) const;
  /// Verifies the checksum, and gives this stretch with a window of its own.
  Bytes opened() const;
  /// Gives this stretch with a window of its own, without verifying it.
  Bytes copy() const;

  /// The length in bytes. For a compressed stretch it is the most that the stretch can unpack to.
  Index size() const { return packing_ == Packing::plain ? stored_ : best_deflate_ratio * stored_; }
  /// Gives at most `window` bytes, which stay valid until the next call.
  std::string_view view(Index at, Index length);
  std::uint64_t number(Index at, Index length, bool big_endian = false);
  /// Unless `sound`, throws the error that calls the file cut short or corrupt.
  void require(bool sound) const;

 private:
  static constexpr Index best_deflate_ratio = 1032;

  Bytes() = default;
  /// Adds to the window; false at the end of the stretch.
  bool fill();
  Index take(char* data, Index most);

  std::string path_;
  std::shared_ptr<std::ifstream> file_;
  bool verify_ = false;
  Index offset_ = 0, stored_ = 0;
  Packing packing_ = Packing::plain;
  std::optional<std::uint32_t> crc_;

  Index start_ = 0;  // where the window starts
  Index taken_ = 0;  // how many stored bytes have been read
  std::string window_;
  struct Inflater;
  std::shared_ptr<Inflater> inflater_;
};

/// The type of an array's real numbers, and where they lie in a stretch.
struct NumberLayout {
  /// NumPy's letter: f, i or u.
  char kind = 'f';
  Index size = 8;
  bool big_endian = false;
  /// The offset of the first number and the distance between neighbours along each dimension, in bytes.
  Index first = 0;
  Extents strides{};

  bool readable() const;
};

/// Sets `array.read`. When the array is first read, `locate` gives the layout of its real parts and, if it is complex,
/// that of its imaginary parts.
void read_from(StoredArray& array, const Bytes& stretch, std::function<std::vector<NumberLayout>(Bytes&)> locate);

}  // namespace fnls
