// The paper's DNCB preconditioner, (ω - D)(ω + i + C) / 2ω: its Algorithm 5.2. With the two blocks as the parts of one
// complex vector, the algorithm's four FFTs and block elimination are one FFT pair and a complex division.
#include "operator/circulant.hpp"
#include "precond/block_preconditioner.hpp"
#include "precond/omega.hpp"

namespace fnls {
namespace {

class Dncb : public BlockPreconditioner {
 public:
  explicit Dncb(PC pc) : omega_(pc, "dncb"), kind_(chosen_circulant(pc)) {}
  std::string advice() const override { return omega_.advice(); }

 private:
  void prepare() override { circulant_.emplace(block().laplacian(), kind_); }
  void update() override { omega_.update_for_dntb(block()); }

  void solve(const Complex* r, Complex* z) override {
    omega_.solve_dntb_diagonal(block(), r, z);
    circulant_->solve(z, z, omega_.value() + imaginary_unit, block().scale());
  }

  void solve_transposed(const Complex* r, Complex* z) override {
    refuse_medium();
    circulant_->solve(r, z, omega_.value() + imaginary_unit, block().scale());
    omega_.solve_dntb_diagonal(block(), z, z);
  }

  std::string details() const override {
    std::string lines =
        text("(omega - D)(omega + i + C), ", circulant_->describe(), "\n", omega_.describe_with_bound(block()));
    const std::optional<Interval> bounds = strang_bounds(block().laplacian());
    if (bounds && kind_ == "strang") {
      const Interval c = bounds->times(block().scale());
      const Interval tail = tail_bounds(block().laplacian().stencil().alpha, block().grid().points() / 2 - 1);
      lines += text("\neigenvalues of C in [", c.lowest, ", ", c.highest, "]; the |c_j| that it drops sum to [",
                    tail.lowest, ", ", tail.highest, "]");
    }
    return lines;
  }

  Omega omega_;
  std::string kind_;
  std::optional<Circulant> circulant_;
};

}  // namespace

PreconditionerKind dncb_kind() { return {"dncb", factory<Dncb>, PreconditionerKind::definite}; }

}  // namespace fnls
