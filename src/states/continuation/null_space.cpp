#include "states/continuation/null_space.hpp"

#include "states/eigen/eigen_operator.hpp"
#include "support/hash.hpp"

namespace fnls {
namespace {

/// The eigenvalues of a multiple mode agree to this share, although the grid may break the symmetry behind it.
constexpr double same_eigenvalue = 0.05;
/// A vector is another one of the same eigenvalue if at least this much of it is orthogonal to the known ones.
constexpr double least_new_part = 0.05;
/// This covers the longest waves of a periodic cube.
constexpr std::size_t highest_multiplicity = 6;

/// A parity has a bit for each axis, which is set if a field is odd about the middle of that axis.
unsigned count_of_parities(const Linearisation& linear) { return 1U << linear.equation().grid.dimension(); }

/// Returns noise whose real and imaginary parts have these parities.
Field noise_with_parities(const Linearisation& linear, unsigned of_real, unsigned of_imaginary, std::size_t seed) {
  const Grid& grid = linear.equation().grid;
  Field stack(linear.size());
  grid.for_each_point([&](Index local, MultiIndex j) {
    double real_sign = 1;
    double imaginary_sign = 1;
    for (int a = 0; a < grid.dimension(); ++a) {
      const Axis& axis = grid.axis(a);
      const Index image = axis.periodic ? axis.wrapped(-j[a]) : axis.points - 1 - j[a];
      const auto side = static_cast<double>(std::clamp<Index>(image - j[a], -1, 1));
      if ((of_real >> a & 1U) != 0) real_sign *= side;
      if ((of_imaginary >> a & 1U) != 0) imaginary_sign *= side;
      j[a] = std::min(j[a], image);
    }
    for (std::size_t c = 0; c < linear.fields(); ++c) {
      const Complex noise = complex_noise(mixed(seed, c), grid.natural(j));
      stack[c * linear.points() + local] = {real_sign * noise.real(), imaginary_sign * noise.imag()};
    }
  });
  confine(linear.equation(), stack.data());
  return stack;
}

/// Returns the axes whose mirrors also conjugate a state, as they do a vortex or a PT-symmetric state. Along those, its
/// real and imaginary parts have opposite parities.
unsigned conjugating_axes(const Linearisation& linear, const Field& u) {
  std::vector<double> with_real;
  std::vector<double> with_imaginary;
  for (unsigned parity = 0; parity < count_of_parities(linear); ++parity) {
    Field noise = noise_with_parities(linear, parity, parity, 0);
    for (Complex& value : noise) value.imag(0);
    const Complex overlap = linear.product(noise.data(), u.data());
    with_real.push_back(std::abs(overlap.real()));
    with_imaginary.push_back(std::abs(overlap.imag()));
  }
  const auto largest = [](const std::vector<double>& overlaps) {
    return static_cast<unsigned>(std::max_element(overlaps.begin(), overlaps.end()) - overlaps.begin());
  };
  return largest(with_real) ^ largest(with_imaginary);
}

}  // namespace

std::vector<Field> null_space(const Branch& branch, const StateVector& bifurcation, const Field& mode,
                              const StateVector& beside, double eigenvalue_beside) {
  const Linearisation& linear = branch.linear();
  std::vector<Field> basis;
  const auto add_if_new = [&](Field stack) {
    normalise(linear, stack);
    project_out_real(linear, basis, stack.data());
    if (normalise(linear, stack) > least_new_part) basis.push_back(std::move(stack));
  };
  const auto search_from = [&](const Field& noise) {
    for (const SoftMode& other : soft_modes(branch, beside, noise)) {
      if (std::abs(other.eigenvalue / eigenvalue_beside - 1) > same_eigenvalue) continue;
      std::optional<SoftMode> null = soft_mode_like(branch, bifurcation, other);
      if (null && std::abs(null->eigenvalue / eigenvalue_beside) < same_eigenvalue) add_if_new(std::move(null->stack));
    }
  };
  // A search keeps the parity of its noise, and finds one vector of a multiple eigenvalue at a time.
  const unsigned conjugating = conjugating_axes(linear, beside.u);
  for (unsigned parity = 0; parity < count_of_parities(linear); ++parity) {
    const std::size_t known = basis.size();
    for (std::size_t seed = 0; known + seed == basis.size() && basis.size() < highest_multiplicity; ++seed)
      search_from(noise_with_parities(linear, parity, parity ^ conjugating, seed));
  }
  add_if_new(mode);
  return basis;
}

}  // namespace fnls
