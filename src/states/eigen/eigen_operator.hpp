#pragma once

#include "states/linearisation.hpp"

namespace fnls {

/// The operator A whose eigenvalues are sought. It acts on stacks that are zero outside a shape. Every call is
/// collective, and uses the Linearisation as it is at that time.
class EigenOperator {
 public:
  enum class Kind {
    flow,            ///< A = -iJ, which is linear over the real numbers only
    complex_matrix,  ///< A = J, which is linear over the complex numbers
    real_matrix,     ///< A = J on real fields, which it must keep real
  };

  EigenOperator(Linearisation& linear, Kind kind, bool hermitian = false);

  Linearisation& linear() const { return linear_; }
  MPI_Comm comm() const { return linear_.equation().comm(); }
  Kind kind() const { return kind_; }
  bool hermitian() const { return hermitian_; }
  /// The number of A's eigenvalues.
  Index dimension() const { return dimension_; }

  /// out = A in. `out` may be `in`.
  void apply(const Complex* in, Complex* out) const;
  /// out ≈ (A - shift)⁻¹ in. `out` is not `in`. For a matrix, the Linearisation's preconditioner must have been fitted
  /// to a μ near the shift.
  void precondition(const Complex* in, Complex* out, double shift) const;
  /// Removes the parts of a stack on which A does not act.
  void restrict_to_domain(Complex* stack) const;
  /// Returns white noise of norm 1 in A's domain. It is the same on any number of ranks.
  Field noise(Index seed) const;

 private:
  Linearisation& linear_;
  Kind kind_;
  bool hermitian_;
  Index dimension_;
};

/// Multiplies n numbers by i.
void multiply_by_i(Index n, Complex* values);
/// Collective. Scales a stack to the norm 1 unless it is zero, and returns the norm that it had.
double normalise(const Linearisation& linear, Field& stack);
/// Collective. Makes a stack orthogonal to these stacks, in the product Re Σ ā b.
void project_out_real(const Linearisation& linear, const std::vector<Field>& orthonormal, Complex* stack);
/// Returns a random number that depends on its arguments alone. Its two parts are whole numbers of up to 31 bits.
Complex complex_noise(std::uint64_t seed, Index position);

}  // namespace fnls
