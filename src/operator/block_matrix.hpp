#pragma once

#include "operator/laplacian.hpp"
#include "support/handle.hpp"
#include "support/warnings.hpp"

namespace fnls {

/// Collective. Makes a MatShell on the grid's fields, with block size 2.
MatHandle shell_matrix(const Grid& grid, void* context, PetscErrorCode (*multiply)(Mat, Vec, Vec));

class Alterations;

/// The range of D over all ranks.
struct DiagonalRange {
  double lowest = 0, highest = 0;  ///< the extremes of the real part
  double imaginary = 0;            ///< the largest modulus of the imaginary part
  /// Returns an upper bound on |D|.
  double modulus() const { return std::max(-lowest, highest) + imaginary; }
};

/// The paper's real block matrix R = [T - D, -I; I, T - D] as a MatShell, with T = sK and s > 0. Its Vecs interleave
/// the two blocks, so on the complex numbers in their arrays R is i + T - D.
class BlockMatrix {
 public:
  /// Collective. `scales` lists the values of s to come, so that preconditioners can prepare for all of them.
  BlockMatrix(Laplacian& laplacian, Warnings& warnings, std::vector<double> scales, bool complex_diagonal);
  BlockMatrix(const BlockMatrix&) = delete;
  ~BlockMatrix();
  static constexpr const char* not_ours = "the preconditioners of fnls need its block matrix";
  /// Returns the BlockMatrix whose mat() this is. For any other Mat it throws bad_input with the message `not_ours`.
  static BlockMatrix& behind(Mat mat);
  static bool is_behind(Mat mat);

  Mat mat() const { return mat_; }
  /// What the library's user has done to mat(). All other functions here describe the matrix without that.
  Alterations& alterations() const { return *alterations_; }
  /// Makes a Vec of R's layout with no array of its own, for Lending.
  VecHandle hollow_vec() const;
  Laplacian& laplacian() const { return laplacian_; }
  const Grid& grid() const { return laplacian_.grid(); }
  Warnings& warnings() const { return warnings_; }
  const std::vector<double>& scales() const { return scales_; }

  double scale() const { return scale_; }
  /// D's real part, and its imaginary part, which is empty unless the potential is complex.
  Reals& diagonal() { return diagonal_; }
  Reals& imaginary_diagonal() { return imaginary_diagonal_; }
  Complex diagonal_at(Index j) const {
    return {diagonal_[j], imaginary_diagonal_.empty() ? 0 : imaginary_diagonal_[j]};
  }
  /// Call this whenever the diagonal is written to: it tells PETSc that preconditioners are out of date. It also
  /// undoes the alterations.
  void changed(double scale);
  /// Collective. Returns the range of D, which is computed once after each changed().
  const DiagonalRange& range();

  /// Collective. out = R x; `out` is not `x`.
  void multiply(const Complex* x, Complex* out) const;
  /// Collective. Multiplies by the transpose of the real R, which is the conjugate transpose of i + T - D.
  void multiply_transposed(const Complex* x, Complex* out) const;
  /// out = base + (shift - D) x. `out` may be `base` or `x`.
  void add_diagonal_product(const Complex* base, Complex shift, const Complex* x, Complex* out) const;

  /// Returns (1 + iD)⁻¹ r as the input of a transform, which forms it on the way.
  TransformInput divided(const Complex* r) const;
  /// z = (1 + iD)⁻¹ z
  void divide_in_place(Complex* z) const;
  /// Sets out = R z without a product with T, given that (1 + iD)(i + T) z = r. `out` may be `z`.
  void multiply_solved(const Complex* r, const Complex* z, Complex* out) const;

 private:
  Laplacian& laplacian_;
  Warnings& warnings_;
  std::vector<double> scales_;
  double scale_;
  Reals diagonal_, imaginary_diagonal_;
  std::optional<DiagonalRange> range_;
  MatHandle mat_;
  std::unique_ptr<Alterations> alterations_;
};

}  // namespace fnls
