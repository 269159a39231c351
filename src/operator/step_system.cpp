// The block matrix is R = i + |s|K - D, as its preconditioners want a positive factor of K. For s > 0, R = -conj(A):
// the paper's real block form, with the unknown i·conj(u_new) and the right side -i·conj(b). For s < 0, R is A itself.
// If γ depends on t, it is the sign of s times its mean that decides.
#include "operator/step_system.hpp"

namespace fnls {
namespace {

/// Stores b - A u_new = i(u_old - u_new) + (T - D)(u_old + u_new) as R's right side, and returns the squared norms of
/// that residual and of u_old. `Forward` says whether s > 0.
template <bool ComplexDiagonal, bool Forward>
FNLS_VECTORISED std::array<double, 2> store_residual(BlockMatrix& block, double s, const FieldWithProduct& old,
                                                     const FieldWithProduct& fresh, Field& right_side) {
  const double* u = parts(old.u.data());
  const double* ku = parts(old.product.data());
  const double* w = parts(fresh.u.data());
  const double* kw = parts(fresh.product.data());
  const double* d = block.diagonal().data();
  const double* d_imaginary = block.imaginary_diagonal().data();
  double* out = parts(right_side.data());
  const auto n = static_cast<Index>(right_side.size());
  double squares = 0, old_squares = 0;
#pragma omp simd reduction(+ : squares, old_squares)
  for (Index j = 0; j < n; ++j) {
    const Index x = 2 * j, y = 2 * j + 1;
    const double sum_re = u[x] + w[x], sum_im = u[y] + w[y];
    const double p = Forward ? d[j] : -d[j];
    double re = w[y] - u[y] + s * (ku[x] + kw[x]) - p * sum_re;
    double im = u[x] - w[x] + s * (ku[y] + kw[y]) - p * sum_im;
    if (ComplexDiagonal) {
      re -= d_imaginary[j] * sum_im;
      im += d_imaginary[j] * sum_re;
    }
    squares += re * re + im * im;
    old_squares += u[x] * u[x] + u[y] * u[y];
    out[x] = Forward ? -im : re;
    out[y] = Forward ? -re : im;
  }
  return {squares, old_squares};
}

/// Adds the correction to a field. With `swapped` it adds i·conj(correction), which swaps real and imaginary parts.
FNLS_VECTORISED void add(const Field& correction, bool swapped, Field& field) {
  const double* delta = parts(correction.data());
  double* u = parts(field.data());
  const std::size_t n = field.size();
  const double straight = swapped ? 0 : 1;
  const double crossed = 1 - straight;
#pragma omp simd
  for (std::size_t j = 0; j < n; ++j) {
    u[2 * j] += straight * delta[2 * j] + crossed * delta[2 * j + 1];
    u[2 * j + 1] += straight * delta[2 * j + 1] + crossed * delta[2 * j];
  }
}

}  // namespace

StepSystem::StepSystem(Laplacian& laplacian, Warnings& warnings, std::vector<double> scales, bool complex_term)
    : block_(laplacian, warnings, std::move(scales), complex_term),
      right_side_(laplacian.grid().local_points()),
      correction_(right_side_.size()) {}

void StepSystem::set_local_term(Index first, Index count, const double* real, const double* imaginary) {
  set_scaled(count, is_forward() ? -s_ : s_, real, &block_.diagonal()[first]);
  if (!block_.imaginary_diagonal().empty()) set_scaled(count, s_, imaginary, &block_.imaginary_diagonal()[first]);
}

std::array<double, 2> StepSystem::form_residual(const FieldWithProduct& old, const FieldWithProduct& fresh) {
  const bool complex = !block_.imaginary_diagonal().empty();
  if (is_forward()) {
    const auto store = complex ? store_residual<true, true> : store_residual<false, true>;
    return store(block_, kinetic_step_, old, fresh, right_side_);
  }
  const auto store = complex ? store_residual<true, false> : store_residual<false, false>;
  return store(block_, kinetic_step_, old, fresh, right_side_);
}

double StepSystem::add_source(const Field& source) {
  for (std::size_t j = 0; j < source.size(); ++j)
    right_side_[j] += is_forward() ? -s_ * Complex(source[j].imag(), source[j].real()) : s_ * source[j];
  return dot(2 * static_cast<Index>(source.size()), parts(right_side_.data()), parts(right_side_.data()));
}

void StepSystem::add_correction(Field& u) const { add(correction_, is_forward(), u); }

}  // namespace fnls
