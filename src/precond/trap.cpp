// The preconditioner for a large diagonal, as in a strong trap: a BlendedInverse of (i - D) + sS, where S is the
// sine-transform matrix. It costs one transform pair for each shift that it blends.

#include "operator/blended_inverse.hpp"
#include "operator/sine_matrix.hpp"
#include "precond/block_preconditioner.hpp"

namespace fnls {
namespace {

/// The factor between neighbouring shifts. A smaller one adds more transforms than it saves in iterations.
constexpr double shift_ratio = 4;

class Trap : public BlockPreconditioner {
 public:
  explicit Trap(PC /*pc*/) {}

 private:
  void prepare() override {
    sine_.emplace(block().laplacian());
    blend_.emplace(block().grid(), BlendedInverse::Form::interpolating, shift_ratio);
  }

  // This writes i - D as offset + slope · g. The profile g is 1 at the bottom of the trap, and it grows by 1 where the
  // shift has changed by its own modulus there.
  void update() override {
    const double bottom = std::max(-block().range().highest, 0.0);
    slope_ = std::hypot(1, bottom);
    offset_ = imaginary_unit + bottom - slope_;
    const Reals& diagonal = block().diagonal();
    Reals& profile = blend_->profile();
    const double inverse_slope = 1 / slope_;
    for (std::size_t j = 0; j < profile.size(); ++j) profile[j] = 1 - (diagonal[j] + bottom) * inverse_slope;
    blend_->place_nodes();
  }

  BlendedInverse::ConstantShiftSolve constant_shift_solve() {
    return [this](Complex shift, Complex* values) { sine_->solve(values, values, shift, block().scale()); };
  }

  void solve(const Complex* r, Complex* z) override { blend_->apply(r, z, offset_, slope_, constant_shift_solve()); }

  void solve_transposed(const Complex* r, Complex* z) override {
    refuse_medium();
    blend_->apply_transposed(r, z, offset_, slope_, constant_shift_solve());
  }

  std::string details() const override {
    return text("i + v + S at ", blend_->shifts(), " shifts v, ", sine_->describe());
  }

  std::optional<SineMatrix> sine_;
  std::optional<BlendedInverse> blend_;
  Complex offset_;
  double slope_ = 1;
};

}  // namespace

PreconditionerKind trap_kind() {
  constexpr int fields = 2;  // the blend's work array and its profile
  return {"trap", factory<Trap>, PreconditionerKind::nearly_exact | PreconditionerKind::flexible, fields};
}

}  // namespace fnls
