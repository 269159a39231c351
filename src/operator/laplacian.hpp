#pragma once

#include "fourier/even_table.hpp"
#include "operator/medium_and_shape.hpp"
#include "operator/stencil.hpp"
#include "operator/symbol.hpp"

namespace fnls {

/// What a product sees of a field's spectrum on its way: this rank's share of sums over the grid.
struct SpectralSums {
  double power = 0;       ///< Σ|u|²
  double unresolved = 0;  ///< the part of it beyond two thirds of the highest frequency, on any axis
  double kinetic = 0;     ///< Σ ū Ku
  Point flux{};           ///< Σ ξ|û|², with ξ in radians a cell
};

/// K = γL, or the operator of any other symbol, multiplied through a circulant of about twice its order on each axis.
/// On a periodic box it is itself the circulant of its symbol. Every call is collective.
class Laplacian {
 public:
  Laplacian(FourierContext& context, const Grid& grid, const Stencil& stencil, double gamma);
  /// Such a K has a spectral stencil of α = 2 for the error estimate, and no column.
  Laplacian(FourierContext& context, const Grid& grid, const Symbol& dispersion);

  /// Takes in the problem's medium and shape, if it has any. They count in the products, the sums and the norm; all
  /// else here stays that of the plain operator.
  void set_medium_and_shape(const Problem& problem);
  /// Null if there are none.
  const MediumAndShape* medium_and_shape() const { return medium_and_shape_ ? &*medium_and_shape_ : nullptr; }
  void confine(Complex* u) const {
    if (medium_and_shape_) medium_and_shape_->confine(u);
  }
  /// K's diagonal at one of this rank's points.
  double diagonal_at(Index j) const;

  const Grid& grid() const { return grid_; }
  const Stencil& stencil() const { return stencil_; }
  double gamma() const { return gamma_; }
  const Symbol& dispersion() const { return dispersion_; }
  FourierContext& context() const { return context_; }

  /// K's first column, computed anew.
  Reals column();
  /// Its symbol, on the spectrum of a transform. Not for a dispersion.
  Reals symbol_on(const Transform& transform) const;
  /// Of a dispersion, only its order of magnitude.
  double diagonal() const { return diagonal_; }
  /// An upper bound on ‖K‖₂.
  double norm() const { return norm_; }

  /// The product's transform, and a row of its multiplier, which lasts until the next call.
  Transform& transform() { return transform_; }
  const double* eigenvalues(Index row) { return eigenvalues_.row(row); }
  EvenTable& eigenvalue_table() { return eigenvalues_; }
  /// The multiplier's imaginary part, laid out as the table's values; empty if there is none.
  const Reals& gain() const { return gain_; }
  bool has_gain() const { return has_gain_; }

  /// out = scale · K in
  void multiply(const Complex* in, Complex* out, double scale = 1, SpectralSums* sums = nullptr);
  /// Those sums alone, at half the cost. In surroundings the values must be at hand.
  SpectralSums measure(const TransformInput& in);

 private:
  void convolve(const TransformInput& in, Complex* out, double scale, SpectralSums* sums);
  SpectralSums inspect(const TransformInput& in);
  /// Turns the sums of w u into those of u.
  void complete(const Complex* u, SpectralSums& sums);

  FourierContext& context_;
  Grid grid_;
  Stencil stencil_;
  double gamma_;
  Symbol dispersion_;
  double diagonal_ = 0, norm_ = 0;
  bool has_gain_ = false;
  Transform transform_;
  EvenTable eigenvalues_;
  Reals gain_, row_frequencies_;
  std::optional<MediumAndShape> medium_and_shape_;
  Field convolved_;
};

/// A field with its product K u. That product is the only one that a solve needs beyond its iterations: it gives the
/// true residual, the diagnostics, and the next solves' first residuals.
struct FieldWithProduct {
  Field u, product;
  SpectralSums spectrum;

  /// Collective. Brings `product` and `spectrum` up to date with `u`, which it makes zero outside a shape.
  void refresh(Laplacian& laplacian) {
    laplacian.confine(u.data());
    laplacian.multiply(u.data(), product.data(), 1, &spectrum);
  }
};

/// The periods of the grid's circulants.
std::vector<Extension> periods(const Grid& grid);
/// Zero padding of each axis to at least `factor` times its points.
std::vector<Extension> padding(const Grid& grid, Index factor);
/// The one on which a multiplier is a convolution: round a periodic box, and over the whole space otherwise.
inline std::vector<Extension> embedding(const Grid& grid) { return grid.periodic() ? periods(grid) : padding(grid, 2); }

/// The eigenvalues of the circulant that a symmetric Toeplitz column wraps into: Σ_{|j|<M} a_|j| e^{ijξ}.
Reals even_spectrum(Transform& transform, const Grid& grid, Reals column);

}  // namespace fnls
