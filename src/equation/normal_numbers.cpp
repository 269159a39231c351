// The ziggurat method of Marsaglia and Tsang, with a hash in place of a generator. The area under exp(-x²/2) is cut
// into layers of equal size. A point of a random layer nearly always lies under the curve, and is then taken at once.
#include "equation/normal_numbers.hpp"

#include "support/hash.hpp"

namespace fnls {
namespace {

constexpr std::size_t layers = 256;
/// With this start of the tail, and this area of each layer, the top layer ends at the peak of the curve.
constexpr double start_of_tail = 3.6541528853610088;
constexpr double layer_area = 4.928673233974658e-3;

double bell(double x) { return std::exp(-x * x / 2); }

/// Layer k is a rectangle of the half width `width[k]`, between the heights k and k + 1. The lowest holds the tail too.
struct Ziggurat {
  Ziggurat() {
    width[0] = layer_area / bell(start_of_tail);
    width[1] = start_of_tail;
    for (std::size_t k = 1; k + 1 < layers; ++k)
      width[k + 1] = std::sqrt(-2 * std::log(layer_area / width[k] + bell(width[k])));
    for (std::size_t k = 1; k <= layers; ++k) height[k] = bell(width[k]);
  }

  std::array<double, layers + 1> width{};
  std::array<double, layers + 1> height{};
};

/// Turns the upper bits of a hash into a number in [-1, 1). The lowest bits are left to choose the layer.
double signed_uniform(std::uint64_t bits) {
  return 0x1p-52 * static_cast<double>(static_cast<std::int64_t>(bits) >> 11);
}

/// Hashes `bits` again, and returns a number in (0, 1) that is unrelated to the earlier ones.
double next_uniform(std::uint64_t& bits) {
  bits = mixed(bits, 0);
  return 0x1p-52 * (static_cast<double>(bits >> 12U) + 0.5);
}

double from_tail(std::uint64_t bits) {
  while (true) {
    const double excess = -std::log(next_uniform(bits)) / start_of_tail;
    if (-2 * std::log(next_uniform(bits)) > excess * excess) return start_of_tail + excess;
  }
}

/// Draws points, beginning with that of `bits`, until one lies under the curve.
[[gnu::noinline]] double by_rejection(const Ziggurat& ziggurat, std::uint64_t bits) {
  while (true) {
    const std::size_t layer = bits % layers;
    const double x = signed_uniform(bits) * ziggurat.width[layer];
    if (std::abs(x) < ziggurat.width[layer + 1]) return x;
    if (layer == 0) return std::copysign(from_tail(bits), x);
    const double thickness = ziggurat.height[layer + 1] - ziggurat.height[layer];
    if (ziggurat.height[layer] + thickness * next_uniform(bits) < bell(x)) return x;
    bits = mixed(bits, 0);
  }
}

}  // namespace

void draw_normal_numbers(Index count, const std::uint64_t* keys, std::uint64_t stream, double* numbers) {
  static const Ziggurat ziggurat;
  for (Index j = 0; j < count; ++j) {
    const std::uint64_t bits = mixed(keys[j], stream);
    const std::size_t layer = bits % layers;
    const double x = signed_uniform(bits) * ziggurat.width[layer];
    numbers[j] = std::abs(x) < ziggurat.width[layer + 1] ? x : by_rejection(ziggurat, bits);
  }
}

}  // namespace fnls
