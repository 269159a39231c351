#pragma once

#include "operator/laplacian.hpp"

namespace fnls {

/// The frame's rotation about the z axis, -Ω L_z u with L_z = -i(x ∂_y - y ∂_x). The derivatives are spectral, on the
/// transform of the grid's embedding. Every call is collective.
class Rotation {
 public:
  Rotation(double rate, const Grid& grid, Transform& transform);

  /// sum += factor · (-Ω L_z u). `sum` is not `u`.
  void add(const Complex* u, Complex factor, Complex* sum);
  /// This rank's share of Σ ū L_z u.
  double angular_momentum(const Complex* u);

 private:
  /// visit(local, value) for the two summands of L_z u at each point.
  template <class Visit>
  void for_each_part(const Complex* u, const Visit& visit);

  double rate_;
  const Grid& grid_;
  Transform& transform_;
  Reals wavenumbers_;  // along a row
  Field derivative_;
};

/// A bound on ‖Ω L_z‖₂.
double rotation_norm(const Problem& problem);

}  // namespace fnls
