#pragma once

#include "operator/block_matrix.hpp"
#include "operator/sine_matrix.hpp"

namespace fnls {

/// An inner KSP for (shift + sK) z = r, preconditioned by the sine-transform matrix. Every call is collective.
class ShiftedSolver {
 public:
  /// The restart that suits solves which are repeated in every outer iteration.
  static constexpr int usual_restart = 20;
  /// Such solves are this accurate, so that the outer method sees a fixed preconditioner.
  static constexpr double usual_rtol = 1e-12;
  /// The field-sized arrays that a solver with that restart holds: the Krylov basis and the work vectors.
  static constexpr int usual_fields = usual_restart + 5;

  /// Reads the options -<prefix of the PC><name>_ksp_*, for which `rtol` and `restart` are the defaults.
  ShiftedSolver(PC outer, const std::string& name, double rtol = usual_rtol, int restart = usual_restart);
  ShiftedSolver(const ShiftedSolver&) = delete;

  /// Allocates and plans for this matrix's K.
  void prepare(BlockMatrix& block);
  /// Frees what prepare() took.
  void release();
  /// Sets z = (shift + scale · K)⁻¹ r, and throws solve_failed if the KSP fails. `z` is not `r`.
  void solve(const Complex* r, Complex* z, Complex shift, double scale);
  std::string describe() const;

 private:
  static PetscErrorCode multiply(Mat mat, Vec x, Vec y);
  static PetscErrorCode precondition(PC pc, Vec r, Vec z);

  std::string prefix_;
  Laplacian* laplacian_ = nullptr;
  std::optional<SineMatrix> sine_;
  Complex shift_;
  double scale_ = 0;
  VecHandle right_side_, solution_;
  MatHandle mat_;
  KspHandle ksp_;
};

}  // namespace fnls
