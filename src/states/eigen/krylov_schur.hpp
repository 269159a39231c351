// The only code that calls SLEPc.
#pragma once

#include "support/handle.hpp"

namespace fnls {

/// An approximate eigenvalue, and the norm of its residual.
struct RitzValue {
  Complex value;
  double residual;
};

/// Runs of SLEPc's eigensolver on a real matrix. Every call is collective.
class KrylovSchur {
 public:
  /// Whether to stop, from the converged values in their order and the best of the others.
  using Enough = std::function<bool(const std::vector<Complex>& converged, const RitzValue& next)>;

  /// Reads the -eps_* options. Throws bad_input in a build without SLEPc.
  explicit KrylovSchur(MPI_Comm comm);
  KrylovSchur(const KrylovSchur&) = delete;
  ~KrylovSchur();

  double tolerance() const;
  /// The most vectors that a run keeps.
  Index vectors() const;

  /// Converges the eigenvalues of least `rank` first, and shows the vectors of their invariant subspace to `take`.
  /// False if it has run out of iterations.
  bool run(Mat matrix, Vec start, const std::function<double(Complex)>& rank, const Enough& enough,
           const std::function<void(Vec)>& take);

 private:
  struct Solver;
  std::unique_ptr<Solver> solver_;
};

}  // namespace fnls
