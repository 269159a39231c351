#include "states/eigen/mode_properties.hpp"

#include "observe/diagnostics.hpp"

namespace fnls {
namespace {

/// The energy of a critical soliton is zero. On a coarse grid it is still below this share of the kinetic energy.
constexpr double critical_energy_share = 0.1;

}  // namespace

double preconditioned_residual(const EigenOperator& flow, Complex value, const Eigenvector& vector, double shift) {
  Field residual(vector.real.size());
  Field preconditioned(residual.size());
  const auto norm_of_part = [&](const Field& part, const Field& other_part, double other_factor) {
    flow.apply(part.data(), residual.data());
    for (std::size_t j = 0; j < residual.size(); ++j)
      residual[j] -= value.real() * part[j] + other_factor * other_part[j];
    flow.precondition(residual.data(), preconditioned.data(), shift);
    return flow.linear().norm(preconditioned.data());
  };
  const double real = norm_of_part(vector.real, vector.imaginary, -value.imag());
  const double imaginary = norm_of_part(vector.imaginary, vector.real, value.imag());
  return std::hypot(real, imaginary);
}

// The phase is fixed by a product with noise, so that the mode is the same however it was found.
std::array<Field, 2> halves_of(const EigenOperator& flow, Eigenvector vector) {
  const Linearisation& linear = flow.linear();
  const Field noise = flow.noise(0);
  const double real_overlap = linear.product(noise.data(), vector.real.data()).real();
  const double imaginary_overlap = linear.product(noise.data(), vector.imaginary.data()).real();
  Field a = vector.sum();
  for (Complex& value : vector.real) value = std::conj(value);
  for (Complex& value : vector.imaginary) value = std::conj(value);
  Field b = vector.sum();
  const double norm = std::hypot(linear.norm(a.data()), linear.norm(b.data()));
  const Complex factor =
      std::polar(1 / (norm * std::sqrt(linear.equation().grid.cell())), -std::atan2(imaginary_overlap, real_overlap));
  for (Complex& value : a) value *= factor;
  for (Complex& value : b) value *= factor;
  return {std::move(a), std::move(b)};
}

double share_of_shortest_waves(Equation& equation, const std::vector<const Field*>& stacks) {
  SpectralSums sums;
  for (const Field* stack : stacks) {
    for (std::size_t c = 0; c < equation.components.size(); ++c) {
      const SpectralSums own = equation.laplacian(c).measure(stack->data() + c * equation.grid.local_points());
      sums.power += own.power;
      sums.unresolved += own.unresolved;
    }
  }
  reduce(equation.comm(), sums, MPI_SUM);
  return sums.unresolved / sums.power;
}

// A scale-invariant equation also has states that are no solitons, such as plane waves. Their energy is not zero.
bool is_critical_soliton(Equation& equation, const Field& state) {
  if (!equation.is_scale_invariant()) return false;
  Level level = unstacked(equation, state);
  equation.measure(level);
  const Energies energy = Diagnostics(equation).measure(level).energy;
  return std::abs(energy.sum()) < critical_energy_share * std::abs(energy.kinetic);
}

}  // namespace fnls
