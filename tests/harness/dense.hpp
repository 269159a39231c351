// Dense algebra on whole fields, which every rank holds in natural order, for tests to compare against.
#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <memory>
#include <random>

#include "equation/equation.hpp"
#include "operator/block_matrix.hpp"

namespace fnls {

/// A square complex matrix, stored by columns.
struct Matrix {
  Matrix(Index order, const std::function<Complex(Index row, Index column)>& entry);
  Complex operator()(Index row, Index column) const { return entries[column * n + row]; }

  Index n;
  Field entries;
};

Matrix diagonal_matrix(Index order, const std::function<Complex(Index)>& entry);
Matrix operator*(const Matrix& a, const Matrix& b);
Matrix operator*(Complex factor, const Matrix& a);
Matrix operator+(const Matrix& a, const Matrix& b);
/// Adds a multiple of the identity.
Matrix operator+(Complex shift, const Matrix& a);
Field operator*(const Matrix& a, const Field& x);
/// Returns a⁻¹b.
Field solve(Matrix a, Field b);

/// Returns the larger of two errors. A NaN counts as infinite, where std::max and MPI_MAX would drop it.
inline double worse(double a, double b) { return std::isnan(a) || std::isnan(b) ? INFINITY : std::max(a, b); }
/// Returns the largest difference, divided by the largest entry of `expected`.
double relative_error(const Field& actual, const Field& expected);

/// Returns values whose parts are uniform in (-1, 1). They are the same on every rank.
Field random_field(Index size, unsigned seed);
/// Picks this rank's points from a whole field.
Field my_part(const Grid& grid, const Field& whole);
/// Collective. Assembles a whole field from each rank's points.
Field whole_of(const Grid& grid, const Field& mine);
/// Applies an operation on distributed arrays to a whole field.
Field applied(const Grid& grid, const std::function<void(const Complex*, Complex*)>& operation, const Field& whole);

MultiIndex multi_index(const Grid& grid, Index natural);
/// Makes a problem whose first axis has this spacing. Each further axis is coarser, so that no two can be confused.
Problem problem_on(const std::vector<Index>& sizes, double alpha, int order = 2, double spacing = 0.3);
/// Returns K as a matrix. In 1D at order 2 it comes from the paper's Gamma functions. Otherwise it comes from the
/// stencil, which has its own tests.
Matrix dense_laplacian(Equation& equation);

/// R = i + sK - D with a random D in [-depth, 0], and its dense parts.
struct TestSystem {
  TestSystem(const Problem& problem, double scale, double depth, unsigned seed);
  /// Returns P⁻¹r for the PC that these options describe.
  Field precondition(const std::string& options, const Field& r);

  Equation equation;
  BlockMatrix block;
  Matrix t;  ///< T = sK
  Matrix d;  ///< D
};

/// Replaces PETSc's options for as long as it lives.
class ScopedOptions {
 public:
  explicit ScopedOptions(const std::string& options);
  ScopedOptions(const ScopedOptions&) = delete;
  ~ScopedOptions();

 private:
  PetscOptions table_ = nullptr;
};

}  // namespace fnls
