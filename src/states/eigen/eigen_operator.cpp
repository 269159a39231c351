#include "states/eigen/eigen_operator.hpp"

#include "support/hash.hpp"

namespace fnls {
namespace {

/// Returns the number of points inside the shape, summed over the components.
Index points_inside(const Linearisation& linear) {
  Field ones(linear.size(), 1);
  confine(linear.equation(), ones.data());
  return std::lround(linear.product(ones.data(), ones.data()).real());
}

/// z *= sign · i
FNLS_VECTORISED void turn(Index n, double sign, double* z) {
#pragma omp simd
  for (Index j = 0; j < n; ++j) {
    const double real = z[2 * j];
    z[2 * j] = -sign * z[2 * j + 1];
    z[2 * j + 1] = sign * real;
  }
}

}  // namespace

EigenOperator::EigenOperator(Linearisation& linear, Kind kind, bool hermitian)
    : linear_(linear),
      kind_(kind),
      hermitian_(hermitian),
      dimension_((kind == Kind::flow ? 2 : 1) * points_inside(linear)) {}

void EigenOperator::apply(const Complex* in, Complex* out) const {
  linear_.apply(in, out);
  if (kind_ == Kind::flow) turn(linear_.size(), -1, parts(out));
}

void EigenOperator::precondition(const Complex* in, Complex* out, double shift) const {
  if (kind_ == Kind::flow) {
    // (-iJ - shift)⁻¹ = (J - i shift)⁻¹ i, and the preconditioner commutes with i.
    linear_.precondition(in, out, shift);
    multiply_by_i(linear_.size(), out);
  } else {
    linear_.precondition(in, out);
  }
  restrict_to_domain(out);
}

void EigenOperator::restrict_to_domain(Complex* stack) const {
  confine(linear_.equation(), stack);
  if (kind_ != Kind::real_matrix) return;
  const Index size = linear_.size();
  for (Index j = 0; j < size; ++j) stack[j].imag(0);
}

Field EigenOperator::noise(Index seed) const {
  const Grid& grid = linear_.equation().grid;
  Field stack(linear_.size());
  for (std::size_t c = 0; c < linear_.fields(); ++c) {
    Complex* const component = stack.data() + c * grid.local_points();
    grid.for_each_point(
        [&](Index local, const MultiIndex& j) { component[local] = complex_noise(mixed(seed, c), grid.natural(j)); });
  }
  restrict_to_domain(stack.data());
  normalise(linear_, stack);
  return stack;
}

Complex complex_noise(std::uint64_t seed, Index position) {
  const std::uint64_t bits = mixed(seed, position);
  const auto real = static_cast<std::int32_t>(bits >> 32U);
  const auto imaginary = static_cast<std::int32_t>(bits);
  return {static_cast<double>(real), static_cast<double>(imaginary)};
}

void project_out_real(const Linearisation& linear, const std::vector<Field>& orthonormal, Complex* stack) {
  for (const Field& vector : orthonormal) {
    const double overlap = linear.product(vector.data(), stack).real();
    add_scaled(2 * linear.size(), -overlap, parts(vector.data()), parts(stack));
  }
}

void multiply_by_i(Index n, Complex* values) { turn(n, 1, parts(values)); }

double normalise(const Linearisation& linear, Field& stack) {
  const double norm = linear.norm(stack.data());
  if (norm > 0) set_scaled(2 * linear.size(), 1 / norm, parts(stack.data()), parts(stack.data()));
  return norm;
}

}  // namespace fnls
