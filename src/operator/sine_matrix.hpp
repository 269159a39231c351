#pragma once

#include <string>

#include "fourier/mirrored_transform.hpp"
#include "operator/laplacian.hpp"

namespace fnls {

/// The sine-transform (τ) approximation S of K: K's symbol, acting on fields that are odd about every wall.
/// Every call is collective.
class SineMatrix {
 public:
  explicit SineMatrix(const Laplacian& laplacian);

  /// out = (shift + scale S)⁻¹ in. `out` may be `in`.
  void solve(const Source& in, Complex* out, Complex shift, double scale);
  std::string describe() const { return "sine-transform matrix by " + transform_.describe(); }

 private:
  MirroredTransform transform_;
  EvenTable eigenvalues_;
};

}  // namespace fnls
