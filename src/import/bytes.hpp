// Arrays that lie in a file as plain or deflated bytes. Serial; failures are bad input.
#pragma once

#include <fstream>

#include "grid/samples.hpp"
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
  /// The same stretch, with a window of its own. Throws if its checksum is wrong.
  Bytes opened() const;
  /// The same, unchecked.
  Bytes copy() const;

  /// For a compressed stretch, the most that it can unpack to.
  Index size() const { return packing_ == Packing::plain ? stored_ : 1032 * stored_; }
  /// Valid until the next call. At most `window` bytes.
  std::string_view view(Index at, Index length);
  std::uint64_t number(Index at, Index length, bool big_endian = false);
  void require(bool sound) const;

 private:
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

  Index start_ = 0, taken_ = 0;  // where the window starts, and how many stored bytes have been read
  std::string window_;
  struct Inflater;
  std::shared_ptr<Inflater> inflater_;
};

/// Where real numbers lie in a stretch, one after the other in their array's memory order.
struct NumberRun {
  /// NumPy's letter: f, i or u.
  char kind = 'f';
  Index size = 8;
  bool big_endian = false;
  Index first = 0, stride = 8;

  bool readable() const;
};

/// Sets `array.read`. When the array is first read, `locate` gives one run for its real parts and perhaps one for its
/// imaginary parts.
void read_from(StoredArray& array, const Bytes& stretch, std::function<std::vector<NumberRun>(Bytes&)> locate);

}  // namespace fnls
