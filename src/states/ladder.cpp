#include "states/ladder.hpp"

#include "equation/traits.hpp"
#include "support/errors.hpp"

namespace fnls {
namespace {

constexpr double rung_ratio = 8;

/// The mean of |symbol - bottom| over the mirror images of a wave, since a sine transform needs an even multiplier.
double even_distance(const Component& own, const Grid& grid, double bottom, const Point& xi) {
  const unsigned images = 1U << static_cast<unsigned>(grid.dimension());
  double sum = 0;
  for (unsigned flips = 0; flips < images; ++flips) {
    Point k{};
    for (int a = 0; a < grid.dimension(); ++a)
      k[a] = ((flips >> a & 1U) != 0 ? -xi[a] : xi[a]) / grid.axis(a).spacing();
    sum += std::abs(own.dispersion(k) - bottom);
  }
  return std::isfinite(sum) ? sum / images : 0;
}

}  // namespace

Ladder::Ladder(const Equation& equation)
    : equation_(equation), of_(equation.components.size()), part_(equation.grid.local_points()) {
  const Grid& grid = equation.grid;
  for (std::size_t c = 0; c < of_.size(); ++c) {
    const Component own = component_of(equation.problem, c);
    LowestWave lowest = lowest_wave(equation.problem, c);
    Rungs& rungs = of_[c];
    if (own.dispersion ? lowest.at_edge : *own.gamma < 0) rungs.sign = -1;
    if (lowest.at_edge) lowest = {{}, std::isfinite(symbol_at(own, {})) ? symbol_at(own, {}) : 0};
    rungs.bottom = lowest.value;
    rungs.longest_wave = huge;
    for (int a = 0; a < grid.dimension(); ++a) {
      Point k = lowest.wavenumber;
      k[a] += std::copysign(pi, k[a]) / (grid.axis(a).upper - grid.axis(a).lower);
      rungs.longest_wave = std::min(rungs.longest_wave, std::abs(symbol_at(own, k) - lowest.value));
    }
    rungs.longest_wave = std::max(rungs.longest_wave, 1e-14 * equation.laplacian(c).norm());
    if (equation.components[c].kinetic < sines_.size()) continue;
    const auto symbol = [&](const Point& xi) { return rungs.sign * even_distance(own, grid, rungs.bottom, xi); };
    sines_.emplace_back(equation.laplacian(c), own.dispersion ? symbol : std::function<double(const Point&)>());
  }
}

void Ladder::build(std::size_t c, const Reals& excess, double lowest_shift) {
  Rungs& rungs = of_[c];
  const MediumAndShape* around = equation_.laplacian(c).medium_and_shape();
  if (!(lowest_shift > 0))
    throw solve_failed("the search broke down at a kinetic energy that is not positive; use a finer -grid");
  rungs.lowest_shift = lowest_shift;
  rungs.height.resize(excess.size());
  double highest = 0;
  for (std::size_t j = 0; j < excess.size(); ++j) {
    const double above = around != nullptr && around->weight[j] == 0 ? 0 : rungs.sign * (excess[j] + rungs.bottom);
    rungs.height[j] = std::log1p(std::max(above, 0.0) / lowest_shift) / std::log(rung_ratio);
    highest = std::max(highest, rungs.height[j]);
  }
  rungs.top = static_cast<int>(std::lround(global_max(equation_.comm(), highest)));
  for (double& height : rungs.height) {
    const double share = std::modf(std::min<double>(height, rungs.top), &height);
    height += std::pow(std::sin(pi / 2 * share), 2);
  }
}

void Ladder::apply(std::size_t c, const Complex* in, Complex* out, double imaginary) {
  const Rungs& rungs = of_[c];
  SineMatrix& sine = sines_[equation_.components[c].kinetic];
  const auto shift = [&](int l) {
    return Complex(rungs.sign * rungs.lowest_shift * std::pow(rung_ratio, l), imaginary);
  };
  if (rungs.top == 0) return sine.solve(in, out, shift(0), 1);
  std::fill_n(out, part_.size(), 0.0);
  for (int l = 0; l <= rungs.top; ++l) {
    const auto weight = [&](std::size_t j) { return std::sqrt(std::max(0.0, 1 - std::abs(rungs.height[j] - l))); };
    for (std::size_t j = 0; j < part_.size(); ++j) part_[j] = weight(j) * in[j];
    sine.solve(part_.data(), part_.data(), shift(l), 1);
    for (std::size_t j = 0; j < part_.size(); ++j) out[j] += weight(j) * part_[j];
  }
}

}  // namespace fnls
