#include "import/bytes.hpp"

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

double half_precision(std::uint64_t bits) {
  const auto exponent = static_cast<int>(bits >> 10U & 31U);
  const auto fraction = static_cast<double>(bits & 1023U);
  const double size = exponent == 31  ? std::numeric_limits<double>::infinity()
                      : exponent == 0 ? std::ldexp(fraction, -24)
                                      : std::ldexp(1024 + fraction, exponent - 25);
  return bits >> 15U != 0 ? -size : size;
}

double value_at(Bytes& bytes, const NumberRun& run, Index item) {
  const Index at = run.first + item * run.stride;
  if (run.size > 8) {
    std::array<char, sizeof(long double)> raw{};
    bytes.view(at, run.size).copy(raw.data(), raw.size());
    return from_bits<long double>(raw);
  }
  const std::uint64_t bits = bytes.number(at, run.size, run.big_endian);
  const Index unused = 64 - 8 * run.size;
  if (run.kind == 'u') return static_cast<double>(bits);
  if (run.kind == 'i') return static_cast<double>(static_cast<std::int64_t>(bits << unused) >> unused);
  if (run.size == 2) return half_precision(bits);
  return run.size == 4 ? from_bits<float>(static_cast<std::uint32_t>(bits)) : from_bits<double>(bits);
}

/// Calls visit(item) for the items of a box of an array in C order, from axis `a` on.
template <class Visit>
void for_each_item(const Extents& shape, const Extents& start, const Extents& count, std::size_t a, Index outer,
                   const Visit& visit) {
  if (a == shape.size()) return visit(outer);
  for (Index j = start[a]; j < start[a] + count[a]; ++j)
    for_each_item(shape, start, count, a + 1, outer * shape[a] + j, visit);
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
  std::tie(other.path_, other.file_, other.verify_, other.offset_, other.stored_, other.packing_, other.crc_) =
      std::tie(path_, file_, verify_, offset_, stored_, packing_, crc_);
  return other;
}

Bytes Bytes::part(Index offset, Index stored, Packing packing, std::optional<std::uint32_t> crc) const {
  require(offset >= 0 && stored >= 0 && stored <= stored_ - offset);
  Bytes other = copy();
  std::tie(other.offset_, other.stored_, other.packing_, other.crc_) = std::tie(offset, stored, packing, crc);
  return other;
}

Bytes Bytes::opened() const {
  if (verify_ && (crc_ || packing_ == Packing::zlib)) {  // zlib checks its own sum at the end
    uLong sum = 0;
    for (Bytes all = copy(); all.fill(); all.window_.clear())
      sum = crc32(sum, reinterpret_cast<const Bytef*>(all.window_.data()), all.window_.size());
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
  for (stream.avail_out = block; stream.avail_out > 0 && !ended;) {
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
    start_ = taken_ = packing_ == Packing::plain ? at : 0;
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

bool NumberRun::readable() const {
  if (kind == 'f' && size > 8) return size == sizeof(long double) && !big_endian;
  return contains(std::array<Index, 4>{1, 2, 4, 8}, size) && (kind == 'i' || kind == 'u' || (kind == 'f' && size > 1));
}

void read_from(StoredArray& array, const Bytes& stretch, std::function<std::vector<NumberRun>(Bytes&)> locate) {
  const auto in_c_order = [reversed = array.column_major](Extents extents) {
    if (reversed) std::reverse(extents.begin(), extents.end());
    return extents;
  };
  // Each run has its own window, so that reading on through an array never goes back.
  const auto sources = std::make_shared<std::vector<std::pair<NumberRun, Bytes>>>();
  array.read = [=, shape = in_c_order(array.shape), unopened = stretch.copy(), locate = std::move(locate)](
                   const Extents& start, const Extents& count) {
    if (sources->empty()) {
      Bytes bytes = unopened.opened();
      for (const NumberRun& run : locate(bytes)) {
        const double end =
            static_cast<double>(run.first + run.size) + (point_count(shape) - 1) * static_cast<double>(run.stride);
        bytes.require(end <= static_cast<double>(bytes.size()));
        sources->emplace_back(run, bytes.copy());
      }
    }
    Reals values;
    values.reserve(static_cast<std::size_t>(point_count(count)) * sources->size());
    const bool interleaved = sources->back().first.first - sources->front().first.first < sources->front().first.stride;
    for_each_item(shape, in_c_order(start), in_c_order(count), 0, 0, [&](Index item) {
      for (auto& [run, bytes] : *sources)
        values.push_back(value_at(interleaved ? sources->front().second : bytes, run, item));
    });
    return values;
  };
}

}  // namespace fnls
