#include "equation/rotation.hpp"

#include "fourier/multipliers.hpp"

namespace fnls {
namespace {

/// The highest frequency has no sign, and so no derivative.
double wavenumber(double xi, const Axis& axis) { return std::abs(xi) > pi * (1 - 1e-14) ? 0 : xi / axis.spacing(); }

}  // namespace

Rotation::Rotation(double rate, const Grid& grid, Transform& transform)
    : rate_(rate),
      grid_(grid),
      transform_(transform),
      wavenumbers_(transform.row_length()),
      derivative_(grid.local_points()) {
  const Index n = transform.row_length();
  for (Index j = 0; j < n; ++j) wavenumbers_[j] = wavenumber(wrapped(2 * pi * j / n), grid.axis(0));
}

template <class Visit>
void Rotation::for_each_part(const Complex* u, const Visit& visit) {
  const Index n = transform_.row_length();
  const double normalisation = transform_.normalisation();
  const Axis &x = grid_.axis(0), &y = grid_.axis(1);
  for (const int along : {0, 1}) {
    transform_.apply(u, derivative_.data(), [&](Complex* entries, Index row) {
      if (along == 0) return multiply_real(n, entries, wavenumbers_.data(), normalisation);
      set_scaled(2 * n, normalisation * wavenumber(transform_.frequency(row)[1], y), parts(entries), parts(entries));
    });
    const Lines& lines = grid_.lines();
    for (Index l = 0; l < lines.count; ++l) {
      const MultiIndex j = grid_.line_start(l);
      const double lever = along == 0 ? -y.coordinate(j[1]) : x.coordinate(j[0]);
      const double rise = along == 0 && grid_.dimension() == 2 ? -y.spacing() : 0;
      for (Index m = 0, k = lines.offset(l); m < lines.length(l); ++m, ++k)
        visit(k, (lever + rise * static_cast<double>(m)) * derivative_[k]);
    }
  }
}

void Rotation::add(const Complex* u, Complex factor, Complex* sum) {
  const double a = -rate_ * factor.real(), b = -rate_ * factor.imag();
  for_each_part(
      u, [=](Index k, Complex z) { sum[k] += Complex(a * z.real() - b * z.imag(), a * z.imag() + b * z.real()); });
}

double Rotation::angular_momentum(const Complex* u) {
  double sum = 0;
  for_each_part(u, [&](Index k, Complex z) { sum += u[k].real() * z.real() + u[k].imag() * z.imag(); });
  return sum;
}

double rotation_norm(const Problem& problem) {
  if (problem.rotation == 0) return 0;
  const std::vector<Axis> axes = axes_of(problem);
  const auto reach = [&](int a) { return std::max(std::abs(axes[a].lower), std::abs(axes[a].upper)); };
  return std::abs(problem.rotation) * pi * (reach(0) / axes[1].spacing() + reach(1) / axes[0].spacing());
}

}  // namespace fnls
