// A loss along every wall. It rises as the cube of the depth, so that slow waves meet no edge to reflect from.
#include "equation/equation.hpp"

namespace fnls {
namespace {

class Absorber : public Term {
 public:
  Absorber(const Problem& problem, const Grid& grid) : rate_(grid.local_points()) {
    const double strength = absorber_strength(problem);
    grid.for_each_point([&](Index local, const MultiIndex& j) {
      for (int a = 0; a < grid.dimension(); ++a) {
        const Axis& axis = grid.axis(a);
        const double to_wall = axis.spacing() * std::min(axis.cells_to(j[a]), axis.cells() - axis.cells_to(j[a]));
        const double depth = std::max(0.0, 1 - to_wall / problem.absorb_width);
        rate_[local] += strength * depth * depth * depth;
      }
      largest_imaginary = std::max(largest_imaginary, rate_[local]);
    });
    largest_imaginary = global_max(grid.comm(), largest_imaginary);
  }

  void add(std::size_t /*c*/, const Densities& n, LocalTerm& sum) const override {
    add_scaled(n.count, -1, &rate_[n.first], sum.imaginary.data());
  }
  const Reals* absorption() const override { return &rate_; }

 private:
  Reals rate_;
};

}  // namespace

double absorber_strength(const Problem& problem) {
  if (problem.absorb_strength > 0) return problem.absorb_strength;
  // A packet of speed c keeps exp(-strength · width / c) of its mass on the way to the wall and back. The default
  // makes that e⁻¹⁴ for a wave with six wavelengths in the layer.
  const double wavenumber = 40 / problem.absorb_width;
  double speed = 0;
  for (const Component& one : distinct_components(problem)) {
    if (!one.dispersion)
      speed = std::max(speed, std::abs(*one.gamma) * *one.alpha * std::pow(wavenumber, *one.alpha - 1));
    for (std::size_t k = 0; one.dispersion && k < 2 * problem.grid.size(); ++k) {
      Point faster{}, slower{};
      faster[k / 2] = k % 2 == 0 ? wavenumber : -wavenumber;
      slower[k / 2] = 0.99 * faster[k / 2];
      speed = std::max(speed, std::abs((one.dispersion(faster) - one.dispersion(slower)).real()) / (0.01 * wavenumber));
    }
  }
  return 14 * speed / problem.absorb_width;
}

std::unique_ptr<Term> absorber_term(const Problem& problem, const Grid& grid, std::size_t /*components*/) {
  return problem.absorb_width > 0 ? std::make_unique<Absorber>(problem, grid) : nullptr;
}

}  // namespace fnls
