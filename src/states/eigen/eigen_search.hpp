#pragma once

#include "states/eigen/krylov_schur.hpp"
#include "states/linearisation.hpp"
#include "states/shell.hpp"

namespace fnls {

/// Builds an invariant subspace of A, which is the Linearisation's J or its flow -iJ, by Krylov-Schur on (A - shift)⁻¹.
/// One Krylov space holds only one copy of a multiple eigenvalue. So each run leaves out what is known, and they go on
/// until one finds nothing that is wanted. Every call is collective.
class EigenSearch {
 public:
  enum class Of {
    flow,         ///< -iJ, which is linear over the real numbers only
    matrix,       ///< J, which is linear over the complex numbers
    real_matrix,  ///< the same, if it keeps real fields real
  };
  struct Wish {
    /// Eigenvalues whose rank is below the bound are wanted. The bound may fall as they are found.
    std::function<double(Complex)> rank;
    std::function<double()> bound;
    /// After this many, a run stops for a new bound.
    std::size_t batch;
    /// If the unwanted ones reach the bound, no run can rule wanted ones out. It then gives up after this many solves.
    std::function<double(double bound)> patience{};
  };

  /// The Linearisation is prepared. `scale` is that of the differences between eigenvalues.
  EigenSearch(Linearisation& linear, Of of, double shift, double scale, bool hermitian = false);
  /// Has the solvers read their options, so that they can be checked before any work. Returns KrylovSchur::vectors().
  static Index read_options(MPI_Comm comm);

  const KrylovSchur& solver() const { return solver_; }
  /// Before any other.
  void add_null_vector(Field vector);
  /// Throws solve_failed if a solver does.
  void find(const Wish& wish);

  /// The eigenvalues in the subspace. The eigenvector of each is Σ_j coefficient(j, k) basis_j.
  const Field& values() const { return values_; }
  const std::vector<Field>& basis() const { return basis_; }
  std::size_t null_vectors() const { return null_vectors_; }
  Complex coefficient(std::size_t j, std::size_t k) const { return coefficients_[k * basis_.size() + j]; }
  /// That sum, or the same of the basis's conjugates.
  Field vector(std::size_t k, bool of_conjugates = false) const;

  Index solves = 0, krylov_iterations = 0;

 private:
  static KspHandle make_ksp(MPI_Comm comm, double stacked_points, double tolerance);
  void invert(const Complex* in, Complex* out);
  /// Takes out the parts along the basis, and those that no mode has.
  void project(Complex* x);
  void add(Field vector);
  void make_start(Vec start);
  /// Whether it has found all that is wanted.
  bool run(const Wish& wish);
  void solve_small_problem();

  Linearisation& linear_;
  Of of_;
  double shift_, scale_;
  bool hermitian_;
  KrylovSchur solver_;
  Shell shifted_, preconditioner_, inverse_;
  KspHandle ksp_;
  VecHandle right_, solution_;
  std::vector<Field> basis_;
  std::size_t null_vectors_ = 0, starts_ = 0;
  Field values_, coefficients_, along_;
};

/// The same seeded noise on any number of ranks, and zero outside a shape.
void fill_with_noise(const Equation& equation, std::uint64_t seed, bool real, Complex* stack);

}  // namespace fnls
