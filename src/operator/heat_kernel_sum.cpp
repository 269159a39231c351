#include "operator/stencil.hpp"

namespace fnls {
namespace {

/// Beyond this exponent, exp(-x) is below 3e-20 and is left out.
constexpr double vanished = 45;
/// The first node is at this time over the largest λ, where exp(-tλ) is linear in t to 1e-12.
constexpr double first_exponent = 1e-6;
/// The last node is where the integrand has fallen by this factor.
constexpr double tail_reduction = 1e16;
/// A wave that is advanced by repeated products is computed afresh this often, before rounding errors build up.
constexpr Index fresh_wave_interval = 32;

struct Node {
  double time, weight;
};

/// Returns the nodes of the trapezoidal rule in log t, whose relative error is about 20 exp(-π²/step) = 1e-13.
std::vector<Node> quadrature(const Stencil& stencil, const Grid& grid) {
  const double s = stencil.alpha / 2;
  if (s == 1) return {{0, 1}};
  constexpr double step = 0.3;
  double widest = 0;
  for (const Axis& axis : grid.axes()) widest = std::max(widest, axis.spacing());
  const double first = first_exponent / Stencil{2, stencil.order}.symbol(grid.axes(), {pi, pi, pi});
  const double last = widest * widest * std::pow(tail_reduction, 1 / (1 + s));
  const double scale = step / std::tgamma(1 - s);
  // Below the first node e^{-tλ} is linear in t, so one node with the same weight and mean stands for all of them.
  const auto below = [&](double power) { return scale * std::pow(first, power) / std::expm1(step * power); };
  std::vector<Node> nodes{{below(2 - s) / below(1 - s), below(1 - s)}};
  const auto count = static_cast<int>(std::log(last / first) / step) + 2;
  for (int q = 0; q < count; ++q) {
    const double time = first * std::exp(step * q);
    nodes.push_back({time, scale * std::pow(time, 1 - s)});
  }
  return nodes;
}

/// Fourier coefficients of e^{-tλ} and of λe^{-tλ} for one axis, up to the offset beyond which they vanish.
struct HeatKernel {
  std::vector<double> value, slope;

  HeatKernel(const Stencil& stencil, const Axis& axis, double time) {
    const double inverse_square = 1 / (axis.spacing() * axis.spacing());
    if (stencil.order == spectral && time * inverse_square * pi * pi < vanished) {
      cut_off(time * inverse_square, inverse_square, axis.points);
      return;
    }
    // The kernel is a Gaussian that has vanished after 16√t cells, widened by the stencil's own reach.
    const double reach = 16 * std::sqrt(time * inverse_square) + 24 + 4 * stencil.order;
    const auto size = static_cast<Index>(std::min(reach, static_cast<double>(axis.points)));
    const double half_period = std::ceil((static_cast<double>(size) + reach) / 2);
    // The coefficients are sums by the trapezoidal rule, over a period so long that no alias reaches them.
    value.resize(size);
    slope.resize(size);
    for (Index m = 0; m <= half_period; ++m) {
      const double xi = pi * m / half_period;
      const double lambda = stencil.second_difference(xi) * inverse_square;
      if (time * lambda > vanished) break;
      const double weight = std::exp(-time * lambda) / half_period * (m == 0 || m == half_period ? 0.5 : 1);
      const Complex turn = std::polar(1.0, xi);
      Complex wave;
      for (Index j = 0; j < size; ++j) {
        wave = j % fresh_wave_interval == 0 ? std::polar(1.0, xi * j) : wave * turn;
        value[j] += weight * wave.real();
        slope[j] += weight * lambda * wave.real();
      }
    }
  }

  /// Fills in the coefficients for the spectral symbol, when the Gaussian e^{-aξ²} has not vanished by ξ = π. Its kink
  /// there gives coefficients at every offset.
  void cut_off(double a, double inverse_square, Index points) {
    // These are the derivatives at π of the Gaussian f and of g = ξ² f, by Leibniz's rule.
    CutOffCoefficients::Derivatives f{std::exp(-a * pi * pi)};
    CutOffCoefficients::Derivatives g{};
    for (int n = 0; n < static_cast<int>(f.size()); ++n) {
      const double before = n > 0 ? f[n - 1] : 0;
      const double earlier = n > 1 ? f[n - 2] : 0;
      if (n > 0) f[n] = -2 * a * (pi * before + (n - 1) * earlier);
      g[n] = pi * pi * f[n] + 2 * n * pi * before + n * (n - 1) * earlier;
    }
    const CutOffCoefficients of_f([&](double xi) { return std::exp(-a * xi * xi); }, f);
    const CutOffCoefficients of_g([&](double xi) { return xi * xi * std::exp(-a * xi * xi); }, g);
    for (Index j = 0; j < points; ++j) {
      value.push_back(of_f(j));
      slope.push_back(inverse_square * of_g(j));
    }
  }

  Index size() const { return static_cast<Index>(value.size()); }
};

FNLS_VECTORISED void add_to_line(double* line, Index n, const HeatKernel& kernel, double of_value, double of_slope) {
  const double* value = kernel.value.data();
  const double* slope = kernel.slope.data();
#pragma omp simd
  for (Index j = 0; j < n; ++j) line[j] += of_value * value[j] + of_slope * slope[j];
}

}  // namespace

Reals heat_kernel_sum(const Stencil& stencil, const Grid& grid) {
  Reals column(grid.local_points());
  const int last = grid.dimension() - 1;
  for (const Node& node : quadrature(stencil, grid)) {
    std::vector<HeatKernel> kernels;
    for (const Axis& axis : grid.axes()) kernels.emplace_back(stencil, axis, node.time);
    for (Index line = 0; line < grid.lines().count; ++line) {
      const MultiIndex j = grid.line_start(line);
      // λe^{-tλ} follows from the product rule. First come the axes across the line, and then the one along it.
      double value = node.weight;
      double slope = 0;
      for (int a = 0; a < last; ++a) {
        const bool inside = j[a] < kernels[a].size();
        slope = inside ? slope * kernels[a].value[j[a]] + value * kernels[a].slope[j[a]] : 0;
        value = inside ? value * kernels[a].value[j[a]] : 0;
      }
      if (value == 0 && slope == 0) continue;
      add_to_line(&column[grid.lines().offset(line)], kernels[last].size(), kernels[last], slope, value);
    }
  }
  return column;
}

}  // namespace fnls
