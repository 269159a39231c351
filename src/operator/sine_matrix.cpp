#include "operator/sine_matrix.hpp"

#include "fourier/multipliers.hpp"

namespace fnls {

SineMatrix::SineMatrix(const Laplacian& laplacian)
    : transform_(laplacian.context(), laplacian.grid()),
      eigenvalues_(transform_.periodic(), transform_.periodic().tabulate([&](const Point& xi) {
        return laplacian.gamma() * laplacian.stencil().symbol(laplacian.grid().axes(), xi);
      })) {}

void SineMatrix::solve(const Source& in, Complex* out, Complex shift, double scale) {
  const Index n = transform_.periodic().row_length();
  const double factor = transform_.periodic().normalisation();
  transform_.apply(in, out, [&](Complex* entries, Index row) {
    divide_shifted(n, entries, eigenvalues_.row(row), scale, shift, factor);
  });
}

}  // namespace fnls
