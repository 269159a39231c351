#pragma once

#include "operator/blended_inverse.hpp"
#include "operator/laplacian.hpp"

namespace fnls {

/// An approximate inverse of shift + scale · K, where K has a medium or a shape. It is built from functions of a matrix
/// S that approximates K without them. For a real shift it is symmetric, and uses one mean value of the medium. Every
/// call is collective.
class MediumAndShapeInverse {
 public:
  /// Called as multiplier(entries, eigenvalues), it alters one row of a spectrum, given S's eigenvalues on that row.
  using Multiplier = std::function<void(Complex*, const double*)>;
  /// Called as function(in, out, multiplier), it applies the multiplier in the transform that diagonalises S.
  using MatrixFunction = std::function<void(const TransformInput&, Complex*, const Multiplier&)>;

  /// `spectrum` gives the layout and the normalisation of the transform behind `function_of_s`.
  MediumAndShapeInverse(const Laplacian& laplacian, const Transform& spectrum, MatrixFunction function_of_s);

  /// `out` may be `in`.
  void solve(const TransformInput& in, Complex* out, Complex shift, double scale);
  std::string describe() const;

 private:
  /// A range of wavelengths, which is faded out towards the shape's wall as a whole.
  struct Band {
    /// The largest value of K's symbol in the band.
    double top;
    /// The factor, from 0 to 1, by which the wall damps all longer waves at each point.
    Reals fading;
  };

  void blend_over_medium(const Grid& grid);
  void find_bands(const Laplacian& laplacian);
  /// out = (lower + scale · S)⁻¹ in, less (upper + scale · S)⁻¹ in if there is an upper shift; all times `factor`.
  void invert(const TransformInput& in, Complex* out, double factor, Complex lower, std::optional<Complex> upper,
              double scale);
  /// Sets part_ to about (shift / a + scale · S)⁻¹ (weight_ · residual_), where a is the medium.
  void invert_in_medium(Complex shift, double scale);
  /// Sets part_ to an improvement of `guess`, by one step of the splitting about the constant medium `medium`.
  void relax(const Field& guess, double medium, Complex shift, double scale);
  /// Adds a Jacobi step at the points where the wall's correction weighs on K's diagonal.
  void add_wall_diagonal(Complex* out, Complex shift, double scale) const;

  const MediumAndShape& medium_and_shape_;
  MatrixFunction function_of_s_;
  double diagonal_, normalisation_;
  Index row_length_;
  std::optional<BlendedInverse> blend_;  ///< present if the medium varies
  std::vector<Band> bands_;              ///< from short waves to long ones
  /// The factor on both sides of every inverse: 1/√a, lowered by the wall's correction, and 0 outside the shape.
  Reals outer_weight_;
  /// The outer weight times the fading of the band in hand.
  Reals weight_;
  Field residual_, part_, guess_;
};

/// Makes the MatrixFunction of a Transform or a MirroredTransform and S's eigenvalues on it. Both must outlive it.
template <class AnyTransform>
MediumAndShapeInverse::MatrixFunction matrix_function(AnyTransform& transform, EvenTable& eigenvalues) {
  return [&transform, &eigenvalues](const TransformInput& in, Complex* out,
                                    const MediumAndShapeInverse::Multiplier& multiplier) {
    transform.apply(in, out, [&](Complex* entries, Index row) { multiplier(entries, eigenvalues.row(row)); });
  };
}

}  // namespace fnls
