// What a preconditioner of one's own is built from: the parts of the block matrix, and Fourier multipliers on its grid.
#pragma once

#include <petscmat.h>

#include <memory>
#include <vector>

#include "fnls/problem.hpp"

namespace fnls {

/// The parts of a block matrix R = i + sK - D, whose T is sK. It is valid as long as the Mat is, and may be copied. Its
/// arrays hold this rank's points, in the order of the Vecs.
class BlockParts {
 public:
  /// Throws unless the Mat is a block matrix of fnls.
  explicit BlockParts(Mat block);

  /// The points on each axis, and their distances.
  std::vector<Index> grid() const;
  std::vector<double> spacing() const;
  bool periodic() const;
  /// The order of the Laplacian along an axis, and that of its differences, which is 0 if they are spectral.
  double alpha(int axis = 0) const;
  int space_order() const;
  /// Each point's place in the grid, from 0 on each axis. The points are not sorted.
  std::vector<std::array<Index, 3>> indices() const;

  /// Collective. K's first column, without a medium or a shape. K is symmetric and Toeplitz along each axis, so its
  /// entry for two points is the column's at the absolute differences of their indices.
  std::vector<double> column() const;
  /// The present s. It differs between schemes, and may change before any set_up().
  double scale() const;
  /// Collective. Copies the present D to `d`, which it resizes. D follows MatShift and MatDiagonalSet, and leaves out
  /// any scaling of the Mat.
  void get_diagonal(std::vector<Complex>& d) const;

 private:
  friend class Multiplier;
  Mat block_;
};

/// A distributed Fourier multiplier. It extends a field to a period, multiplies each entry of the spectrum by a factor,
/// and cuts the result back to the grid. Its arrays hold this rank's share of the spectrum, in an order of its own. It
/// must not be used once the block matrix is gone. All functions but periods() and frequencies() are collective.
class Multiplier {
 public:
  /// How a field between walls is extended. A periodic box is always its own period.
  enum class Extension {
    /// The period is the points of an axis, and the few zeros that make a quick transform. Circulants use it.
    circulant,
    /// Zeros at least double each axis, so a multiplier is a Toeplitz matrix.
    toeplitz,
    /// The field is mirrored oddly near each wall, so a multiplier is all but a sine-transform matrix.
    sine,
  };

  Multiplier(const BlockParts& parts, Extension extension);
  Multiplier(const Multiplier&) = delete;
  Multiplier& operator=(const Multiplier&) = delete;
  ~Multiplier();

  /// The number of points in the period of each axis.
  std::vector<Index> periods() const;
  /// Each entry's frequency ξ, in radians a cell, from -π to π.
  std::vector<Point> frequencies() const;
  /// K's symbol at each entry.
  std::vector<double> symbol() const;
  /// Returns Σ a_|j| exp(i j·ξ) over all offsets j that the grid has, for a column a like BlockParts::column(). These
  /// are the eigenvalues of the circulant that the column wraps into. It throws for Extension::sine.
  std::vector<double> eigenvalues(const std::vector<double>& column);

  /// Applies the multiplier that has one of these factors for each entry. Factors of 1 leave a field as it is. `out`
  /// may be `in`.
  void apply(const std::vector<Complex>& factors, const Complex* in, Complex* out);

 private:
  struct Transforms;
  std::unique_ptr<Transforms> transforms_;
};

}  // namespace fnls
