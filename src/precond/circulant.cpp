// The preconditioner i + C, with a circulant C. It has no parameter, and puts no condition on the sign of D.
#include "operator/circulant.hpp"
#include "precond/block_preconditioner.hpp"

namespace fnls {
namespace {

class ShiftedCirculant : public BlockPreconditioner {
 public:
  explicit ShiftedCirculant(PC pc) : kind_(chosen_circulant(pc)) {}

 private:
  void prepare() override { circulant_.emplace(block().laplacian(), kind_); }
  void solve(const Complex* r, Complex* z) override { circulant_->solve(r, z, imaginary_unit, block().scale()); }
  void solve_transposed(const Complex* r, Complex* z) override {
    refuse_medium();
    solve(r, z);
  }

  std::string details() const override { return "i + C, " + circulant_->describe(); }

  std::string kind_;
  std::optional<Circulant> circulant_;
};

}  // namespace

PreconditionerKind circulant_kind() { return {"circulant", factory<ShiftedCirculant>}; }

}  // namespace fnls
