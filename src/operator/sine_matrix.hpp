#pragma once

#include "fourier/mirrored_transform.hpp"
#include "fourier/multipliers.hpp"
#include "operator/medium_and_shape_inverse.hpp"

namespace fnls {

/// The sine-transform (τ) approximation S of K: K's symbol, acting on fields that are odd about every wall.
/// On a periodic box it is K itself. It takes account of a medium and a shape. Every call is collective.
class SineMatrix {
 public:
  /// If a `symbol` is given, as a function of the frequency in radians a cell, it takes the place of K's own.
  explicit SineMatrix(const Laplacian& laplacian, const std::function<double(const Point&)>& symbol = {})
      : transform_(laplacian.context(), laplacian.grid()),
        eigenvalues_(transform_.periodic(),
                     symbol ? transform_.periodic().tabulate(symbol) : laplacian.symbol_on(transform_.periodic())) {
    if (laplacian.medium_and_shape() != nullptr)
      general_inverse_.emplace(laplacian, transform_.periodic(), matrix_function(transform_, eigenvalues_));
  }
  SineMatrix(const SineMatrix&) = delete;

  /// out = (shift + scale S)⁻¹ in. `out` may be `in`.
  void solve(const TransformInput& in, Complex* out, Complex shift, double scale) {
    if (general_inverse_) {
      general_inverse_->solve(in, out, shift, scale);
      return;
    }
    const Index n = transform_.periodic().row_length();
    const double factor = transform_.periodic().normalisation();
    transform_.apply(in, out, [&](Complex* entries, Index row) {
      divide_shifted(n, entries, eigenvalues_.row(row), scale, shift, factor);
    });
  }
  std::string describe() const {
    return transform_.describe() + (general_inverse_ ? general_inverse_->describe() : "");
  }

 private:
  MirroredTransform transform_;
  EvenTable eigenvalues_;
  std::optional<MediumAndShapeInverse> general_inverse_;  ///< present with a medium or a shape
};

}  // namespace fnls
