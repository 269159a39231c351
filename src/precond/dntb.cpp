// The DNTB preconditioner F = (ω - D)(ω + i + T) / 2ω. As R = F - G is the splitting of the paper's Method 3.1, a
// Richardson step x + F⁻¹(f - Rx) is exactly its two half-steps.
#include "precond/block_preconditioner.hpp"
#include "precond/omega.hpp"
#include "precond/shifted_solver.hpp"

namespace fnls {
namespace {

class Dntb : public BlockPreconditioner {
 public:
  explicit Dntb(PC pc) : omega_(pc, "dntb"), inner_(pc, "dntb") {}
  std::string advice() const override { return omega_.advice(); }

 private:
  void prepare() override {
    inner_.prepare(block());
    half_step_.resize(block().grid().local_points());
  }
  void update() override { omega_.update_for_dntb(block()); }

  void solve(const Complex* r, Complex* z) override {
    omega_.solve_dntb_diagonal(block(), r, half_step_.data());
    inner_.solve(half_step_.data(), z, omega_.value() + imaginary_unit, block().scale());
  }

  void solve_transposed(const Complex* r, Complex* z) override {
    inner_.solve(r, z, omega_.value() + imaginary_unit, block().scale());
    omega_.solve_dntb_diagonal(block(), z, z);
  }

  std::string details() const override {
    return text("(omega - D)(omega + i + T)\n", omega_.describe_with_bound(block()), "\n", inner_.describe());
  }

  Omega omega_;
  ShiftedSolver inner_;
  Field half_step_;
};

}  // namespace

PreconditionerKind dntb_kind() {
  return {"dntb", factory<Dntb>, PreconditionerKind::definite, ShiftedSolver::usual_fields};
}

}  // namespace fnls
