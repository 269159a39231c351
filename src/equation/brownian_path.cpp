#include "equation/brownian_path.hpp"

#include "equation/normal_numbers.hpp"
#include "support/hash.hpp"

namespace fnls {
namespace {

/// The slopes are kept over the intervals that are this many times doubled from a step. The way from a root is then
/// taken once in 64 steps, and a step draws fewer than four numbers a point on average.
constexpr std::array<int, 4> kept_heights{6, 3, 1, 0};

/// Returns the number of the interval that is `height` times doubled from this one. It rounds down before t = 0 too.
Index number_above(Index number, int height) { return number >> std::min(height, 63); }

}  // namespace

TimeInterval TimeInterval::of_step(double start, double length) {
  // A root is at most this long, and over half of it. That is longer than a step in any usual unit of time, and far
  // from a round number times a power of 2, so that the rounding of a step's length never changes its depth.
  constexpr double longest_root = 1234567.8;
  // A run that starts between two multiples of its step takes the path from a multiple nearby. The share at which it
  // changes from one to the next is no simple fraction, so that the rounding of a time never changes the number.
  constexpr double share_to_round_up = 0.618;
  const int depth = std::max(0, std::ilogb(longest_root / length));
  return {depth, std::llround(std::floor(start / length + 1 - share_to_round_up)), start, length};
}

BrownianPath::BrownianPath(const std::vector<std::uint64_t>& keys, std::uint64_t stream, double step)
    : keys_(keys),
      stream_(stream),
      step_depth_(TimeInterval::of_step(0, step).depth),
      root_length_(std::ldexp(step, step_depth_)),
      kept_(kept_heights.size(), {std::nullopt, Reals(keys.size())}),
      result_{std::nullopt, Reals(keys.size())},
      normal_numbers_{std::nullopt, Reals(keys.size())} {}

const Reals& BrownianPath::slopes(const TimeInterval& interval) {
  const Slopes* ancestor = nullptr;
  for (std::size_t k = 0; k < kept_.size(); ++k) {
    const int depth = std::max(0, step_depth_ - kept_heights[k]);
    descend(ancestor, {depth, number_above(interval.number, interval.depth - depth)}, kept_[k]);
    ancestor = &kept_[k];
  }
  descend(ancestor, {interval.depth, interval.number}, result_);
  return result_.values;
}

void BrownianPath::descend(const Slopes* ancestor, const Node& node, Slopes& result) {
  if (result.node == node) return;
  result.node = node;
  const auto [depth, number] = node;
  const auto count = static_cast<Index>(keys_.size());
  double* const values = result.values.data();
  if (ancestor == nullptr) {
    const Reals& of_root = normal_numbers({-1, number_above(number, depth)});
    set_scaled(count, 1 / std::sqrt(root_length_), of_root.data(), values);
  } else {
    std::copy_n(ancestor->values.data(), count, values);
  }
  for (int parent = ancestor != nullptr ? ancestor->node->first : 0; parent < depth; ++parent) {
    const bool is_first_half = number_above(number, depth - parent - 1) % 2 == 0;
    const double deviation = 1 / std::sqrt(std::ldexp(root_length_, -parent));
    const Reals& numbers = normal_numbers({parent, number_above(number, depth - parent)});
    add_scaled(count, is_first_half ? deviation : -deviation, numbers.data(), values);
  }
}

const Reals& BrownianPath::normal_numbers(const Node& node) {
  if (normal_numbers_.node != node) {
    const std::uint64_t stream = mixed(mixed(stream_, node.first), node.second);
    draw_normal_numbers(static_cast<Index>(keys_.size()), keys_.data(), stream, normal_numbers_.values.data());
    normal_numbers_.node = node;
  }
  return normal_numbers_.values;
}

}  // namespace fnls
