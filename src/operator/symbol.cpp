// Sampling a symbol on the embedding repeats its kernel with the embedding's period, so a long tail would wrap round.
// Tails belong to the lowest wavenumbers, and a smooth window cuts these out. Their part of the kernel is integrated by
// Gauss's rule and cut off at the size of the box. On the spectrum, that cut is a convolution with Dirichlet's kernel
// along each axis.
#include "operator/symbol.hpp"

#include "fourier/fourier_transform.hpp"
#include "fourier/multipliers.hpp"
#include "support/errors.hpp"
#include "support/quadrature.hpp"

namespace fnls {
namespace {

// The next four frequencies are in radians a box: ξ times the points of the axis.
/// The window is 1/2 at this frequency.
constexpr double window_middle = 50;
/// The window falls over this width, which is so gentle that its own kernel is down to 1e-11 one box away.
constexpr double window_width = 10;
/// The window has vanished at this frequency.
constexpr double window_end = 100;
/// Below this frequency Dirichlet's kernel hardly varies, and the panels shrink towards 0.
constexpr double graded_below = 4;
/// Each graded panel is shorter than the last by this factor.
constexpr double panel_ratio = 3;

/// The sizes of the quadrature along one axis. Its cost is their product over the axes, so they fall with the
/// dimension.
struct QuadratureSizes {
  int wide_panel_nodes, graded_panels, graded_panel_nodes;
};
constexpr std::array<QuadratureSizes, 3> sizes_by_dimension{{{72, 25, 10}, {72, 15, 10}, {52, 7, 6}}};

/// Where the window leaves less than this share of the symbol, the symbol is not evaluated, as it may be infinite.
constexpr double negligible_share = 1e-11;
/// If the innermost panel holds this share of the whole integral of |symbol|, the integral diverges at k = 0.
constexpr double divergent_share = 1e-2;
/// An imaginary part below this share of the real part is a rounding error.
constexpr double rounding_share = 1e-14;
/// A symbol beyond this counts as infinite, since its products would overflow.
constexpr double largest_symbol = 1e100;

/// The lowest frequencies of an axis, in radians a cell. An axis that is periodic, or that the grid
/// lacks, has the frequency 0 alone.
class LowFrequencies {
 public:
  LowFrequencies(const Grid& grid, int a)
      : points_(a < grid.dimension() ? static_cast<double>(grid.axis(a).points) : 1) {
    if (a >= grid.dimension() || grid.periodic()) {
      add(0, 1, true);
      return;
    }
    const auto add_panel = [&](double from, double to, const GaussRule& rule) {
      for (const GaussRule::Node& node : rule.nodes) {
        const double xi = from + (to - from) * node.at;
        for (const double sign : {1, -1}) add(sign * xi, (to - from) * node.weight * window(xi) / (2 * pi), from == 0);
      }
    };
    // Ever shorter panels follow a singularity at 0, or a peak that is narrower than the box can resolve.
    const QuadratureSizes& sizes = sizes_by_dimension[grid.dimension() - 1];
    const GaussRule short_rule(sizes.graded_panel_nodes);
    double edge = std::min(graded_below / points_, 1.0);
    add_panel(edge, std::min(pi, window_end / points_), GaussRule(sizes.wide_panel_nodes));
    for (int panel = 1; panel < sizes.graded_panels; ++panel) {
      add_panel(edge / panel_ratio, edge, short_rule);
      edge /= panel_ratio;
    }
    add_panel(0, edge, short_rule);
  }

  /// Returns the share of a frequency that counts as low. On a short axis every frequency does.
  double window(double xi) const {
    if (window_end / points_ > pi) return 1;
    return std::erfc(std::abs(xi) * points_ / window_width - window_middle / window_width) / 2;
  }

  /// Writes each node's weight, times Dirichlet's kernel Σ_{|j|<M} e^{ijθ} at its distance from ξ.
  void weigh(double xi, double* weights) const {
    // The kernel is sin((M - 1/2)θ) / sin(θ/2), and each sine of a difference comes from two stored phases.
    const Complex wide = std::polar(1.0, (points_ - 0.5) * xi);
    const Complex narrow = std::polar(1.0, xi / 2);
    const auto sine = [](Complex a, Complex b) { return a.imag() * b.real() - a.real() * b.imag(); };
    for (std::size_t q = 0; q < nodes.size(); ++q)
      weights[q] =
          points_ == 1 ? nodes[q].weight : nodes[q].weight * sine(wide, nodes[q].wide) / sine(narrow, nodes[q].narrow);
  }

  struct Node {
    double xi, weight;
    bool innermost;        ///< whether it lies in the panel that reaches 0
    Complex wide, narrow;  ///< exp(i(M - 1/2)ξ) and exp(iξ/2)
  };
  std::vector<Node> nodes;

 private:
  void add(double xi, double weight, bool innermost) {
    nodes.push_back({xi, weight, innermost, std::polar(1.0, (points_ - 0.5) * xi), std::polar(1.0, xi / 2)});
  }
  double points_;
};

Error no_integral(const std::string& option) {
  return bad_input(option, " has no integral round k = 0, so it means nothing in the whole space; screen it as in ",
                   "1/(0.01+k^2), or use -boundary periodic");
}

Complex weighted_sum(std::size_t n, const double* weights, const Complex* values) {
  Complex sum;
  for (std::size_t q = 0; q < n; ++q) sum += weights[q] * values[q];
  return sum;
}

/// The distinct frequencies that the rows of a spectrum have along y or z, and the quadrature's weights for each.
class RowWeights {
 public:
  RowWeights(const LowFrequencies& low, const FourierTransform& transform, int axis) : nodes_(low.nodes.size()) {
    for (Index row = 0; row < transform.rows(); ++row) {
      const double xi = transform.frequency(row)[axis];
      const std::size_t index = std::find(frequencies_.begin(), frequencies_.end(), xi) - frequencies_.begin();
      index_of_row_.push_back(index);
      if (index < frequencies_.size()) continue;
      frequencies_.push_back(xi);
      weights_.resize(frequencies_.size() * nodes_);
      low.weigh(xi, &weights_[index * nodes_]);
    }
  }

  std::size_t frequencies() const { return frequencies_.size(); }
  std::size_t index_of_row(Index row) const { return index_of_row_[row]; }
  /// Returns the weight of each node, for the frequency of this index.
  const double* weights(std::size_t index) const { return &weights_[index * nodes_]; }

 private:
  std::size_t nodes_;
  std::vector<double> frequencies_, weights_;
  std::vector<std::size_t> index_of_row_;
};

/// Integrates the symbol over the low frequencies of y and z. Returns the result for each row of the spectrum and each
/// low frequency of x. Throws bad_input if the integral diverges.
Field sums_across_rows(const Symbol& at, const std::string& option, const std::array<LowFrequencies, 3>& low,
                       const FourierTransform& transform) {
  const auto& [along_x, along_y, along_z] = low;
  const std::size_t nx = along_x.nodes.size(), ny = along_y.nodes.size(), nz = along_z.nodes.size();
  const RowWeights of_y(along_y, transform, 1);
  const RowWeights of_z(along_z, transform, 2);
  Field sums(transform.rows() * nx), line(nz), plane(of_z.frequencies() * ny);
  double whole = 0;
  double innermost = 0;
  for (std::size_t p = 0; p < nx; ++p) {
    for (std::size_t q = 0; q < ny; ++q) {
      for (std::size_t r = 0; r < nz; ++r) {
        const LowFrequencies::Node& x = along_x.nodes[p];
        const LowFrequencies::Node& y = along_y.nodes[q];
        const LowFrequencies::Node& z = along_z.nodes[r];
        line[r] = at({x.xi, y.xi, z.xi});
        const double size = x.weight * y.weight * z.weight * (std::abs(line[r].real()) + std::abs(line[r].imag()));
        whole += size;
        if (x.innermost && y.innermost && z.innermost) innermost += size;
      }
      for (std::size_t k = 0; k < of_z.frequencies(); ++k)
        plane[k * ny + q] = weighted_sum(nz, of_z.weights(k), line.data());
    }
    for (Index row = 0; row < transform.rows(); ++row)
      sums[row * nx + p] = weighted_sum(ny, of_y.weights(of_y.index_of_row(row)), &plane[of_z.index_of_row(row) * ny]);
  }
  if (innermost < divergent_share * whole || whole == 0) return sums;
  throw no_integral(option);
}

/// Adds the part of the multiplier that comes from the low frequencies to the table.
void add_low_part(const Symbol& at, const std::string& option, const std::array<LowFrequencies, 3>& low,
                  const FourierTransform& transform, SymbolTable& table) {
  const Field sums = sums_across_rows(at, option, low, transform);
  const auto nodes = static_cast<Index>(low[0].nodes.size());
  const Index n = transform.row_length();
  Reals weights(n * nodes), real(nodes), imaginary(nodes);
  for (Index row = 0; row < transform.rows(); ++row) {
    for (Index q = 0; q < nodes; ++q) {
      real[q] = sums[row * nodes + q].real();
      imaginary[q] = sums[row * nodes + q].imag();
    }
    // In 2D and 3D all rows have the same frequencies along x, and so the same weights.
    const bool new_frequencies = row == 0 || transform.dimension() == 1;
    for (Index j = 0; j < n; ++j) {
      if (new_frequencies) low[0].weigh(wrapped(transform.frequency(row)[0] + 2 * pi * j / n), &weights[j * nodes]);
      table.real[row * n + j] += dot(nodes, &weights[j * nodes], real.data());
      table.imaginary[row * n + j] += dot(nodes, &weights[j * nodes], imaginary.data());
    }
  }
}

/// Fills the table of a uniform grid. `at` is the symbol as a function of the frequency.
void fill_on_plane_waves(const Symbol& at, const std::string& option, const Grid& grid,
                         const FourierTransform& transform, SymbolTable& table) {
  const Index n = transform.row_length();
  const std::array<LowFrequencies, 3> low{{{grid, 0}, {grid, 1}, {grid, 2}}};
  for (Index row = 0; row < transform.rows(); ++row) {
    const Point first = transform.frequency(row);
    const double across = grid.periodic() ? 0 : low[1].window(first[1]) * low[2].window(first[2]);
    for (Index j = 0; j < n; ++j) {
      const double xi = wrapped(first[0] + 2 * pi * j / n);
      const double share = across > 0 ? 1 - across * low[0].window(xi) : 1;
      const Complex value = share < negligible_share ? 0 : share * at({xi, first[1], first[2]});
      table.real[row * n + j] = value.real();
      table.imaginary[row * n + j] = value.imag();
    }
  }
  if (!grid.periodic()) add_low_part(at, option, low, transform, table);
}

/// Says whether the integral of |symbol| converges at k = 0. It does if the shells round that point, each as thick as
/// its radius, add less and less.
bool has_integral_at_zero(const Symbol& at, const Grid& grid) {
  const bool is_spherical = grid.axis(0).layout->chain.kind() == ElementChain::Kind::radius_in_space;
  const int angles = is_spherical ? 2 : static_cast<int>(grid.axis(0).is_radius());
  const int dimension = grid.dimension() + angles;
  const auto of_shell = [&](double radius) {
    Point xi{};
    std::fill_n(xi.begin(), grid.dimension(), radius);
    return std::abs(at(xi)) * std::pow(radius, dimension);
  };
  constexpr double outer = 1e-12, inner = 1e-20;
  return of_shell(inner) <= of_shell(outer) / 2;
}

/// Fills the table of a non-uniform grid, whose modes are standing waves. So the symbol must not tell k from -k.
void fill_on_elements(const Symbol& at, const std::string& option, const Grid& grid, const Transform& transform,
                      SymbolTable& table) {
  // Modes that wind vanish at r = 0, and so have next to nothing of the longest waves.
  const bool has_longest_waves = !grid.periodic() && transform.angular_number() == 0;
  if (has_longest_waves && !has_integral_at_zero(at, grid)) throw no_integral(option);
  const unsigned mirrors = 1U << static_cast<unsigned>(grid.dimension());
  std::size_t entry = 0;
  table.real = transform.tabulate([&](const Point& xi) {
    const Complex value = at(xi);
    for (unsigned flips = 1; flips < mirrors; ++flips) {
      Point image = xi;
      for (int a = 0; a < grid.dimension(); ++a) {
        if ((flips >> a & 1U) != 0 && !grid.axis(a).is_radius()) image[a] = -xi[a];
      }
      if (std::abs(at(image) - value) <= rounding_share * std::abs(value)) continue;
      throw bad_input(option,
                      " changes with the sign of a wavenumber, which the waves of a non-uniform grid do not have; ",
                      "write its odd part as a -source with dx(), or use a uniform grid");
    }
    table.imaginary[entry] = value.imag();
    ++entry;
    return value.real();
  });
}

}  // namespace

void SymbolTable::multiply(Index row, Index length, double scale, Complex* z) const {
  if (imaginary.empty()) {
    multiply_real(length, z, &real[row * length], scale);
    return;
  }
  for (Index j = 0; j < length; ++j) z[j] *= scale * Complex(real[row * length + j], imaginary[row * length + j]);
}

SymbolTable table_of(const Symbol& symbol, const std::string& option, const Grid& grid, const Transform& transform) {
  bool complex = false;
  // This evaluates the symbol at a frequency in radians a cell, checks the value, and notes whether it is complex.
  const Symbol at = [&](Point k) {
    for (int a = 0; a < grid.dimension(); ++a) k[a] /= grid.axis(a).spacing();
    const Complex value = symbol(k);
    if (std::abs(value.imag()) > rounding_share * std::abs(value.real())) complex = true;
    if (std::abs(value.real()) + std::abs(value.imag()) < largest_symbol) return value;
    throw bad_input(option, " is not finite at k = (", join(std::vector(k.begin(), k.begin() + grid.dimension()), ", "),
                    "); give its value there, as in where(k>0,1/k^2,0)");
  };
  const Index size = transform.rows() * transform.row_length();
  SymbolTable table{Reals(size), Reals(size)};
  collectively(grid.comm(), [&] {
    if (grid.uniform()) {
      fill_on_plane_waves(at, option, grid, as_fourier(transform), table);
    } else {
      fill_on_elements(at, option, grid, transform, table);
    }
  });
  if (!on_any_rank(grid.comm(), complex)) table.imaginary = Reals();
  return table;
}

}  // namespace fnls
