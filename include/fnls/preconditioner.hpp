#pragma once

#include <petscpc.h>

#include <functional>
#include <memory>
#include <string>

namespace fnls {

class BlockParts;

/// An approximate inverse of the block matrix R = i + T - D. The Vecs have block size 2, so their arrays are arrays of
/// complex numbers, in the order of Simulation::points(). All calls are collective, and may throw.
class Preconditioner {
 public:
  virtual ~Preconditioner() = default;
  /// Called once for each block matrix, before its first set_up(). This is the place to allocate and to make
  /// multipliers; fnls/block_parts.hpp has what it needs.
  virtual void prepare_for(const BlockParts& /*parts*/) {}
  /// Called whenever D or the step has changed. `block` offers MatMult, MatMultTranspose and MatGetDiagonal.
  virtual void set_up(Mat block) = 0;
  /// z ≈ R⁻¹ r
  virtual void apply(Vec r, Vec z) = 0;
  /// Applies the transpose of apply(), which on complex numbers is the conjugate transpose. Without it, the Krylov
  /// methods that need one are refused.
  virtual void apply_transpose(Vec r, Vec z);
  /// What -ksp_view prints.
  virtual std::string describe() const = 0;
};

/// Receives the PC that it will live in, for its communicator and options prefix.
using PreconditionerFactory = std::function<std::unique_ptr<Preconditioner>(PC)>;

/// Makes `-pc_type name` available. Call it on every rank.
void register_preconditioner(const std::string& name, PreconditionerFactory factory);

}  // namespace fnls
