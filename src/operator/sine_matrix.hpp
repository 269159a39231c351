#pragma once

#include "fourier/mirrored_transform.hpp"
#include "fourier/multipliers.hpp"
#include "operator/blend.hpp"

namespace fnls {

/// The sine-transform (τ) approximation S of K: K's symbol, acting on fields that are odd about every wall.
/// On a periodic box it is K. A medium and a shape enter by a Blend. Every call is collective.
class SineMatrix {
 public:
  /// A `symbol`, of the frequency in radians a cell, takes the place of K's own.
  explicit SineMatrix(const Laplacian& laplacian, const std::function<double(const Point&)>& symbol = {})
      : transform_(laplacian.context(), laplacian.grid()),
        eigenvalues_(transform_.periodic(),
                     symbol ? transform_.periodic().tabulate(symbol) : laplacian.symbol_on(transform_.periodic())) {
    if (laplacian.medium_and_shape() != nullptr)
      blend_.emplace(laplacian, transform_.periodic(), plain_of(transform_, eigenvalues_));
  }

  /// out = (shift + scale S)⁻¹ in. `out` may be `in`.
  void solve(const TransformInput& in, Complex* out, Complex shift, double scale) {
    if (blend_) return blend_->solve(in, out, shift, scale, plain_of(transform_, eigenvalues_));
    const Index n = transform_.periodic().row_length();
    const double factor = transform_.periodic().normalisation();
    transform_.apply(in, out, [&](Complex* entries, Index row) {
      divide_shifted(n, entries, eigenvalues_.row(row), scale, shift, factor);
    });
  }
  std::string describe() const { return transform_.describe() + (blend_ ? blend_->describe() : ""); }

 private:
  MirroredTransform transform_;
  EvenTable eigenvalues_;
  std::optional<Blend> blend_;
};

}  // namespace fnls
