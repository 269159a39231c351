// `tau` is i + S, with the sine-transform matrix S. Unlike a circulant, S vanishes at the walls, so the iteration
// counts do not grow as the mesh is refined. `dtau` is (1 + iD)(i + S), whose error is only the product of D and T.
#include "operator/sine_matrix.hpp"
#include "precond/block_preconditioner.hpp"

namespace fnls {
namespace {

class Tau : public BlockPreconditioner {
 public:
  Tau(PC /*pc*/, bool with_diagonal) : with_diagonal_(with_diagonal) {}

 private:
  void prepare() override { sine_.emplace(block().laplacian()); }

  void solve(const Complex* r, Complex* z) override {
    sine_->solve(with_diagonal_ ? block().divided(r) : r, z, imaginary_unit, block().scale());
  }

  void solve_transposed(const Complex* r, Complex* z) override {
    refuse_medium();
    sine_->solve(r, z, imaginary_unit, block().scale());
    if (with_diagonal_) block().divide_in_place(z);
  }

  std::string details() const override {
    return (with_diagonal_ ? "(1 + iD)(i + S), " : "i + S, ") + sine_->describe();
  }

  bool with_diagonal_;
  std::optional<SineMatrix> sine_;
};

}  // namespace

PreconditionerKind tau_kind() { return {"tau", factory<Tau, false>, PreconditionerKind::nearly_exact}; }
PreconditionerKind dtau_kind() {
  return {"dtau", factory<Tau, true>, PreconditionerKind::nearly_exact | PreconditionerKind::flexible};
}

}  // namespace fnls
