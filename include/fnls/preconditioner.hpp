#pragma once

#include <petscpc.h>

#include <functional>
#include <memory>
#include <string>

namespace fnls {

/// An approximate inverse of the block matrix R = i + T - D. The Vecs have block size 2, so their arrays are arrays of
/// complex numbers, in the order of Simulation::points(). All calls are collective, and may throw.
class Preconditioner {
 public:
  virtual ~Preconditioner() = default;
  /// Called whenever D or the step has changed. `block` offers MatMult and MatGetDiagonal.
  virtual void set_up(Mat block) = 0;
  /// z ≈ R⁻¹ r
  virtual void apply(Vec r, Vec z) = 0;
  /// What -ksp_view prints.
  virtual std::string describe() const = 0;
};

/// Receives the PC that it will live in, for its communicator and options prefix.
using PreconditionerFactory = std::function<std::unique_ptr<Preconditioner>(PC)>;

/// Makes `-pc_type name` available. Call it on every rank, after PetscInitialize.
void register_preconditioner(const std::string& name, PreconditionerFactory factory);

}  // namespace fnls
