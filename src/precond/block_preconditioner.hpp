#pragma once

#include "fnls/preconditioner.hpp"
#include "operator/block_matrix.hpp"

namespace fnls {

/// The base of the built-in preconditioners, which see the BlockMatrix itself and work on complex arrays. A constructor
/// only reads options, so that they can be checked before any work.
class BlockPreconditioner : public Preconditioner {
 public:
  void set_up(Mat block) final;
  void apply(Vec r, Vec z) override { solve(Reading(r), Writing(z)); }
  std::string describe() const final { return block_ != nullptr ? details() : "not set up"; }

 protected:
  BlockMatrix& block() const { return *block_; }

 private:
  /// Once: all allocation and planning.
  virtual void prepare() = 0;
  /// For each new D.
  virtual void update() {}
  virtual void solve(const Complex* r, Complex* z) = 0;
  virtual std::string details() const = 0;

  BlockMatrix* block_ = nullptr;
};

/// A preconditioner P whose product with R is cheaper than the two apart.
class FusedWithOperator {
 public:
  virtual ~FusedWithOperator() = default;
  /// y = P⁻¹R x on the left, R P⁻¹ x on the right.
  virtual void apply_fused(PCSide side, const Complex* x, Complex* y, Complex* work) = 0;
};

std::string options_prefix(PC pc);

}  // namespace fnls
