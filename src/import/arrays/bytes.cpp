#include "import/arrays/bytes.hpp"

#include <zlib.h>

#include <cstring>
#include <limits>

namespace fnls {
namespace {

template <class Real, class Bits>
double from_bits(Bits bits) {
  Real value = 0;
  std::memcpy(&value, &bits, sizeof value);
  return static_cast<double>(value);
}

/// IEEE's binary16 has a sign, five bits of exponent and ten of fraction.
double half_precision(std::uint64_t bits) {
  const auto exponent = static_cast<int>(bits >> 10U & 31U);
  const auto fraction = static_cast<double>(bits & 1023U);
  const double sign = bits >> 15U != 0 ? -1 : 1;
  if (exponent == 31) return sign * std::numeric_limits<double>::infinity();
  if (exponent == 0) return sign * std::ldexp(fraction, -24);
  return sign * std::ldexp(1024 + fraction, exponent - 25);
}

double long_double_at(Bytes& bytes, Index at, bool big_endian) {
  constexpr bool machine_is_big_endian = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;
  std::array<char, sizeof(long double)> raw{};
  bytes.view(at, raw.size()).copy(raw.data(), raw.size());
  if (big_endian != machine_is_big_endian) std::reverse(raw.begin(), raw.end());
  return from_bits<long double>(raw);
}

double value_at(Bytes& bytes, const NumberLayout& layout, Index at) {
  if (layout.size > 8) return long_double_at(bytes, at, layout.big_endian);
  const std::uint64_t bits = bytes.number(at, layout.size, layout.big_endian);
  const Index unused = 64 - 8 * layout.size;
  if (layout.kind == 'u') return static_cast<double>(bits);
  if (layout.kind == 'i') return static_cast<double>(static_cast<std::int64_t>(bits << unused) >> unused);
  if (layout.size == 2) return half_precision(bits);
  return layout.size == 4 ? from_bits<float>(static_cast<std::uint32_t>(bits)) : from_bits<double>(bits);
}

/// The real and the imaginary parts of an array that has been opened for reading.
struct OpenArray {
  std::vector<NumberLayout> layouts;
  /// Parts that lie apart have a window each, so that reading on through an array never goes back.
  std::vector<Bytes> windows;
};

OpenArray open_array(const Bytes& bytes, std::vector<NumberLayout> layouts, const Extents& shape) {
  OpenArray opened{std::move(layouts), {}};
  for (const NumberLayout& layout : opened.layouts) {
    auto end = static_cast<double>(layout.first + layout.size);
    for (std::size_t d = 0; d < shape.size(); ++d)
      end += static_cast<double>(shape[d] - 1) * static_cast<double>(layout.strides[d]);
    bytes.require(end <= static_cast<double>(bytes.size()));
    const bool beside_real_part = layout.first == opened.layouts[0].first + layout.size;
    if (!beside_real_part) opened.windows.push_back(bytes.copy());
  }
  return opened;
}

/// Reads a box in memory order, one line along the fastest dimension at a time.
Reals read_box(OpenArray& array, const Extents& start, const Extents& count, bool column_major) {
  const NumberLayout& real = array.layouts.front();
  const NumberLayout& imaginary = array.layouts.back();
  Extents lines = count;
  Index length = 1;
  Index real_stride = 0;
  Index imaginary_stride = 0;
  if (!count.empty()) {
    const std::size_t fastest = column_major ? 0 : count.size() - 1;
    lines[fastest] = 1;
    length = count[fastest];
    real_stride = real.strides[fastest];
    imaginary_stride = imaginary.strides[fastest];
  }
  Reals values;
  values.reserve(static_cast<std::size_t>(point_count(count)) * array.layouts.size());
  for_each_index(start, lines, column_major, [&](const Extents& index) {
    const Index real_start = real.first + offset_of(index, real.strides);
    const Index imaginary_start = imaginary.first + offset_of(index, imaginary.strides);
    for (Index k = 0; k < length; ++k) {
      values.push_back(value_at(array.windows.front(), real, real_start + k * real_stride));
      if (array.layouts.size() > 1)
        values.push_back(value_at(array.windows.back(), imaginary, imaginary_start + k * imaginary_stride));
    }
  });
  return values;
}

}  // namespace

struct Bytes::Inflater {
  explicit Inflater(Packing packing) {
    if (inflateInit2(&stream, packing == Packing::zlib ? MAX_WBITS : -MAX_WBITS) != Z_OK) throw std::bad_alloc();
  }
  Inflater(const Inflater&) = delete;
  ~Inflater() { inflateEnd(&stream); }

  z_stream stream{};
  std::array<char, 1U << 14U> input{};
  bool ended = false;
};

Bytes::Bytes(std::string path, bool verify)
    : path_(std::move(path)),
      file_(std::make_shared<std::ifstream>(path_, std::ios::binary | std::ios::ate)),
      verify_(verify),
      stored_(file_->tellg()) {}

Bytes Bytes::copy() const {
  Bytes other;
  other.path_ = path_;
  other.file_ = file_;
  other.verify_ = verify_;
  other.offset_ = offset_;
  other.stored_ = stored_;
  other.packing_ = packing_;
  other.crc_ = crc_;
  return other;
}

Bytes Bytes::part(Index offset, Index stored, Packing packing, std::optional<std::uint32_t> crc) const {
  require(offset >= 0 && stored >= 0 && stored <= stored_ - offset);
  Bytes other = copy();
  other.offset_ = offset;
  other.stored_ = stored;
  other.packing_ = packing;
  other.crc_ = crc;
  return other;
}

Bytes Bytes::opened() const {
  if (verify_ && (crc_ || packing_ == Packing::zlib)) {  // zlib checks its own sum at the end
    uLong sum = 0;
    Bytes all = copy();
    while (all.fill()) {
      sum = crc32(sum, reinterpret_cast<const Bytef*>(all.window_.data()), all.window_.size());
      all.window_.clear();
    }
    require(sum == crc_.value_or(sum));
  }
  return copy();
}

void Bytes::require(bool sound) const {
  if (!sound) throw bad_input("cannot read '", path_, "': it is cut short or corrupt; use a whole copy");
}

Index Bytes::take(char* data, Index most) {
  const Index count = std::min(most, stored_ - taken_);
  require(file_->seekg(offset_ + taken_) && file_->read(data, count));
  taken_ += count;
  return count;
}

bool Bytes::fill() {
  constexpr Index block = Index{1} << 14;
  const std::size_t kept = window_.size();
  window_.resize(kept + block);
  if (packing_ == Packing::plain) {
    window_.resize(kept + take(&window_[kept], block));
    return window_.size() > kept;
  }
  if (!inflater_) inflater_ = std::make_shared<Inflater>(packing_);
  auto& [stream, input, ended] = *inflater_;
  stream.next_out = reinterpret_cast<Bytef*>(&window_[kept]);
  stream.avail_out = block;
  while (stream.avail_out > 0 && !ended) {
    if (stream.avail_in == 0) {
      stream.avail_in = take(input.data(), input.size());
      stream.next_in = reinterpret_cast<Bytef*>(input.data());
    }
    const int status = inflate(&stream, Z_NO_FLUSH);
    ended = status == Z_STREAM_END;
    require(ended || status == Z_OK);
  }
  window_.resize(window_.size() - stream.avail_out);
  return window_.size() > kept;
}

std::string_view Bytes::view(Index at, Index length) {
  const auto end = [&] { return start_ + static_cast<Index>(window_.size()); };
  require(at >= 0 && length >= 0 && length <= window && at <= size() - length);
  if (at < start_ || (packing_ == Packing::plain && at > end())) {
    start_ = packing_ == Packing::plain ? at : 0;
    taken_ = start_;
    window_.clear();
    inflater_.reset();
  }
  while (end() < at + length) {
    const Index passed = std::min(at, end()) - start_;
    window_.erase(0, passed);
    start_ += passed;
    require(fill());
  }
  return {window_.data() + (at - start_), static_cast<std::size_t>(length)};
}

std::uint64_t Bytes::number(Index at, Index length, bool big_endian) {
  const std::string_view raw = view(at, length);
  std::uint64_t value = 0;
  for (Index k = 0; k < length; ++k)
    value = value << 8U | static_cast<unsigned char>(raw[big_endian ? k : length - 1 - k]);
  return value;
}

bool NumberLayout::readable() const {
  if (kind == 'f') return size == 2 || size == 4 || size == 8 || size == sizeof(long double);
  return (kind == 'i' || kind == 'u') && (size == 1 || size == 2 || size == 4 || size == 8);
}

void read_from(StoredArray& array, const Bytes& stretch, std::function<std::vector<NumberLayout>(Bytes&)> locate) {
  array.read = [opened = std::make_shared<OpenArray>(), shape = array.shape, column_major = array.column_major,
                unverified = stretch.copy(), locate = std::move(locate)](const Extents& start, const Extents& count) {
    if (opened->layouts.empty()) {
      Bytes bytes = unverified.opened();
      *opened = open_array(bytes, locate(bytes), shape);
    }
    return read_box(*opened, start, count, column_major);
  };
}

}  // namespace fnls
