// The frame's rotation about the z axis, S = -Ω L_z u with L_z = -i(x ∂_y - y ∂_x). The derivatives are spectral.
#include "equation/multiplier.hpp"
#include "equation/source_structure.hpp"
#include "equation/term.hpp"

namespace fnls {
namespace {

/// sum_m += factor · (lever + m · rise) · z_m. The count is an int, as AVX2 cannot convert longer numbers to doubles.
FNLS_VECTORISED void add_levered(int n, Complex factor, double lever, double rise, const double* z, double* sum) {
  const double a = factor.real();
  const double b = factor.imag();
#pragma omp simd
  for (int m = 0; m < n; ++m) {
    const double length = lever + rise * m;
    const Index j = 2 * Index{m};
    sum[j] += length * (a * z[j] - b * z[j + 1]);
    sum[j + 1] += length * (a * z[j + 1] + b * z[j]);
  }
}

class Rotation : public FieldTerm {
 public:
  explicit Rotation(const TermContext& context)
      : FieldTerm({"rotation", &Energies::rotation}),
        rate_(context.problem.rotation),
        grid_(context.grid),
        along_{make_derivative(0, grid_, context.transform), make_derivative(1, grid_, context.transform)},
        derivative_(grid_.local_points()) {
    bounds.derivatives = rotation_norm(context.problem);
  }

  // A rank without points has null pointers only, so no component is skipped before its transforms.
  void add_value(const Level& level, Complex factor, const Targets& sums) override {
    for (std::size_t c = 0; c < level.size(); ++c) {
      for_each_line(level[c].u.data(), [&](Index first, Index count, double lever, double rise) {
        if (sums[c] == nullptr) return;
        add_levered(static_cast<int>(count), imaginary_unit * rate_ * factor, lever, rise, parts(&derivative_[first]),
                    parts(sums[c] + first));
      });
    }
  }

  void add_integrals(const Level& level, FieldIntegrals& integrals) override {
    auto& angular_momentum = integrals.angular_momentum.emplace();
    for (std::size_t c = 0; c < level.size(); ++c) {
      const Complex* const u = level[c].u.data();
      double sum = 0;
      for_each_line(u, [&](Index first, Index count, double lever, double rise) {
        for (Index k = first; k < first + count; ++k) {
          const double current = u[k].real() * derivative_[k].imag() - u[k].imag() * derivative_[k].real();
          sum += (lever + rise * static_cast<double>(k - first)) * current;
        }
      });
      angular_momentum[c] = sum;
      integrals.energy.rotation -= rate_ * sum;
    }
  }

  /// Only shifts along the z axis and turns about it keep that axis.
  bool commutes_with(const Motion& motion, const Level& /*level*/) const override {
    constexpr int z = 2;
    if (motion.is_turn()) return motion.axis != z && motion.second_axis != z;
    return motion.axis == z;
  }

 private:
  /// Calls visit(first, count, lever, rise) for each line and each of the two summands of L_z u. At the line's point m,
  /// that summand is -i (lever + m · rise) times `derivative_`.
  template <class Visit>
  void for_each_line(const Complex* u, const Visit& visit) {
    const Axis &x = grid_.axis(0), &y = grid_.axis(1);
    const Lines& lines = grid_.lines();
    for (const int axis : {0, 1}) {
      along_[axis]->apply(u, derivative_.data());
      for (Index l = 0; l < lines.count; ++l) {
        // The derivative's factor is -y or x. It changes along a line only in 2D, where lines run along y.
        const MultiIndex j = grid_.line_start(l);
        const double lever = axis == 0 ? -y.coordinate(j[1]) : x.coordinate(j[0]);
        const double rise = axis == 0 && grid_.dimension() == 2 ? -y.spacing() : 0;
        visit(lines.offset(l), lines.length(l), lever, rise);
      }
    }
  }

  double rate_;
  const Grid& grid_;
  /// The derivatives along x and y.
  std::array<std::unique_ptr<FieldMultiplier>, 2> along_;
  Field derivative_;
};

/// Along a radius each component has one angular number M. So L_z u = M u, and the term is a constant potential.
class RotationOfProfiles : public DensityTerm {
 public:
  explicit RotationOfProfiles(const TermContext& context)
      : problem_(context.problem), source_(context.source_structure) {
    for (std::size_t c = 0; c < context.components; ++c) {
      bounds.highest = std::max(bounds.highest, rate_of(c));
      bounds.real_size = std::max(bounds.real_size, std::abs(rate_of(c)));
    }
  }

  void add(std::size_t c, const Densities& n, LocalTerm& sum) const override {
    for (Index j = 0; j < n.count; ++j) sum.real[j] += rate_of(c);
  }

  double energy(const Densities& now, const Densities& before) const override {
    double sum = 0;
    for (std::size_t c = 0; c < now.components(); ++c) {
      for (Index j = 0; j < now.count; ++j)
        sum += weight_in_energy(source_, c) * rate_of(c) * (now.mass(c)[j] + before.mass(c)[j]) / 2;
    }
    return sum;
  }

  bool commutes_with(const Motion& /*motion*/, const Level& /*level*/) const override { return true; }

 private:
  double rate_of(std::size_t c) const { return -problem_.rotation * winding_of(problem_, c); }

  const Problem& problem_;
  const SourceStructure* source_;
};

}  // namespace

double rotation_norm(const Problem& problem) {
  if (problem.rotation == 0 || is_radial(problem)) return 0;
  const std::vector<Axis> axes = axes_of(problem);
  const auto reach = [&](int a) { return std::max(std::abs(axes[a].lower), std::abs(axes[a].upper)); };
  return std::abs(problem.rotation) * pi * (reach(0) / axes[1].spacing() + reach(1) / axes[0].spacing());
}

std::unique_ptr<Term> rotation_term(const TermContext& context) {
  if (context.problem.rotation == 0) return nullptr;
  if (is_radial(context.problem)) return std::make_unique<RotationOfProfiles>(context);
  return std::make_unique<Rotation>(context);
}

}  // namespace fnls
