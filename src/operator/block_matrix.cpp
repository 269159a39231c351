#include "operator/block_matrix.hpp"

#include <petsc/private/petscimpl.h>  // for an object's state

#include <cstring>
#include <limits>

namespace fnls {
namespace {

constexpr const char* mat_name = "fnls block system i + T - D";

template <bool ComplexDiagonal>
inline void add_product(Index n, const double* base, Complex shift, const double* d, const double* d_imaginary,
                        const double* x, double* out) {
  const double shift_re = shift.real(), shift_im = shift.imag();
#pragma omp simd
  for (Index j = 0; j < n; ++j) {
    const double p = shift_re - d[j], q = ComplexDiagonal ? shift_im - d_imaginary[j] : shift_im;
    const double a = x[2 * j], b = x[2 * j + 1];
    const double re = base[2 * j] + p * a - q * b, im = base[2 * j + 1] + p * b + q * a;
    out[2 * j] = re;
    out[2 * j + 1] = im;
  }
}

FNLS_VECTORISED void add_product(const Complex* base, Complex shift, const Reals& d, const Reals& d_imaginary,
                                 const Complex* x, Complex* out) {
  const auto n = static_cast<Index>(d.size());
  if (d_imaginary.empty()) {
    add_product<false>(n, parts(base), shift, d.data(), nullptr, parts(x), parts(out));
  } else {
    add_product<true>(n, parts(base), shift, d.data(), d_imaginary.data(), parts(x), parts(out));
  }
}

template <bool ComplexDiagonal>
inline void divide(Index n, const double* d, const double* d_imaginary, const double* x, double* out) {
#pragma omp simd
  for (Index j = 0; j < n; ++j) {  // by 1 + iD
    const double re = ComplexDiagonal ? 1 - d_imaginary[j] : 1, im = d[j];
    const double inverse = 1 / (re * re + im * im);
    const double a = x[2 * j] * inverse, b = x[2 * j + 1] * inverse;
    out[2 * j] = a * re + b * im;
    out[2 * j + 1] = b * re - a * im;
  }
}

FNLS_VECTORISED void divide(const Reals& d, const Reals& d_imaginary, const Complex* x, Complex* out) {
  const auto n = static_cast<Index>(d.size());
  if (d_imaginary.empty()) {
    divide<false>(n, d.data(), nullptr, parts(x), parts(out));
  } else {
    divide<true>(n, d.data(), d_imaginary.data(), parts(x), parts(out));
  }
}

/// {-min, max}
FNLS_VECTORISED std::array<double, 2> extremes(const Reals& values) {
  double below = std::numeric_limits<double>::lowest(), above = below;
  const double* x = values.data();
  const std::size_t n = values.size();
#pragma omp simd reduction(max : below, above)
  for (std::size_t j = 0; j < n; ++j) {
    below = -x[j] > below ? -x[j] : below;
    above = x[j] > above ? x[j] : above;
  }
  return {below, above};
}

PetscErrorCode product(Mat mat, Vec x, Vec y) {
  return guarded([&] { BlockMatrix::behind(mat).multiply(x, y); });
}

PetscErrorCode get_diagonal(Mat mat, Vec diagonal) {
  return guarded([&] {
    BlockMatrix& block = BlockMatrix::behind(mat);
    const Writing out(diagonal);
    for (Index j = 0; j < block.grid().local_points(); ++j) {
      out[j] = Complex(1, 1) * (block.scale() * block.laplacian().diagonal() - block.diagonal()[j]);
    }
  });
}

PetscErrorCode view(Mat mat, PetscViewer viewer) {
  return guarded([&] {
    PetscBool ascii = PETSC_FALSE;
    check(PetscObjectTypeCompare(reinterpret_cast<PetscObject>(viewer), PETSCVIEWERASCII, &ascii));
    if (ascii == PETSC_FALSE) return;
    BlockMatrix& block = BlockMatrix::behind(mat);
    const Stencil& stencil = block.laplacian().stencil();
    const std::string line =
        text("Toeplitz product by distributed FFT: ", block.grid().dimension(), "D, alpha = ", stencil.alpha,
             ", order ", stencil.order, ", |T| <= ", rough(block.scale() * block.laplacian().norm()),
             ", max|D| = ", rough(block.range().modulus()));
    check(PetscViewerASCIIPrintf(viewer, "%s\n", line.c_str()));
  });
}

template <class Function>
void set_operation(Mat mat, MatOperation operation, Function* function) {
#if PETSC_VERSION_LT(3, 24, 0)
  check(MatShellSetOperation(mat, operation, reinterpret_cast<void (*)()>(function)));
#else
  check(MatShellSetOperation(mat, operation, reinterpret_cast<PetscErrorCodeFn*>(function)));
#endif
}

}  // namespace

MatHandle shell_matrix(const Grid& grid, void* context, PetscErrorCode (*multiply)(Mat, Vec, Vec)) {
  const auto local = static_cast<PetscInt>(2 * grid.local_points());
  const auto global = static_cast<PetscInt>(2 * grid.points());
  MatHandle mat;
  check(MatCreateShell(grid.comm(), local, local, global, global, context, mat.out()));
  check(MatSetBlockSize(mat, 2));
  set_operation(mat, MATOP_MULT, multiply);
  return mat;
}

BlockMatrix::BlockMatrix(Laplacian& laplacian, Notices& notices, std::vector<double> scales, bool complex_diagonal)
    : laplacian_(laplacian),
      notices_(notices),
      scales_(std::move(scales)),
      scale_(scales_.front()),
      diagonal_(grid().local_points()),
      imaginary_diagonal_(complex_diagonal ? grid().local_points() : 0) {
  mat_ = shell_matrix(grid(), this, product);
  check(PetscObjectSetName(reinterpret_cast<PetscObject>(mat()), mat_name));
  set_operation(mat_, MATOP_GET_DIAGONAL, get_diagonal);
  set_operation(mat_, MATOP_VIEW, view);
}

BlockMatrix& BlockMatrix::behind(Mat mat) {
  const char* name = nullptr;
  check(PetscObjectGetName(reinterpret_cast<PetscObject>(mat), &name));
  if (std::strcmp(name, mat_name) != 0) throw bad_input("-pc_type: the preconditioners of fnls need its block matrix");
  BlockMatrix* block = nullptr;
  check(MatShellGetContext(mat, &block));
  return *block;
}

VecHandle BlockMatrix::hollow_vec() const {
  VecHandle vec;
  check(VecCreateMPIWithArray(grid().comm(), 2, static_cast<PetscInt>(2 * grid().local_points()),
                              static_cast<PetscInt>(2 * grid().points()), nullptr, vec.out()));
  return vec;
}

void BlockMatrix::changed(double scale) {
  scale_ = scale;
  range_.reset();
  known_.reset();
  check(PetscObjectStateIncrease(reinterpret_cast<PetscObject>(mat())));
}

const DiagonalRange& BlockMatrix::range() {
  if (!range_) {
    std::array bounds{extremes(diagonal_), extremes(imaginary_diagonal_)};
    reduce(grid().comm(), bounds, MPI_MAX);
    range_ = {-bounds[0][0], bounds[0][1], std::max({0.0, bounds[1][0], bounds[1][1]})};
  }
  return *range_;
}

void BlockMatrix::multiply(const Complex* x, Complex* out) const {
  laplacian_.multiply(x, out, scale_);
  add_diagonal_product(out, imaginary_unit, x, out);
}

void BlockMatrix::remember(Vec z, const Complex* q) {
  known_ = {0, 0, q};
  check(PetscObjectGetId(reinterpret_cast<PetscObject>(z), &known_->id));
  check(PetscObjectStateGet(reinterpret_cast<PetscObject>(z), &known_->state));
}

void BlockMatrix::multiply(Vec x, Vec out) {
  const std::optional<Known> known = known_;
  remember(x, nullptr);
  const bool same = known && known->id == known_->id && known->state == known_->state;
  known_.reset();
  if (same) {
    add_diagonal_product(known->image, 0, Reading(x), Writing(out));
  } else {
    multiply(Reading(x), Writing(out));
  }
}

void BlockMatrix::solve_diagonal(const Complex* x, Complex* out) const {
  divide(diagonal_, imaginary_diagonal_, x, out);
}

void BlockMatrix::add_diagonal_product(const Complex* base, Complex shift, const Complex* x, Complex* out) const {
  add_product(base, shift, diagonal_, imaginary_diagonal_, x, out);
}

}  // namespace fnls
