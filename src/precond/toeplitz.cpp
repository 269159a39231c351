// `toeplitz` is P = i + T, inverted exactly. As R = P - D, a Krylov iteration needs no Toeplitz product, and the count
// depends on max|D| alone.
//
// `dtoeplitz` is (1 + iD)(i + T) = R + iDT. Its error is the product of the two terms, and T is small on a field that
// the time step resolves, so an iteration gains several times as many digits.
#include <map>

#include "fourier/bezoutian.hpp"
#include "precond/block_preconditioner.hpp"
#include "precond/shifted_solver.hpp"

namespace fnls {
namespace {

class Toeplitz : public BlockPreconditioner, public FusedWithOperator {
 public:
  Toeplitz(PC pc, bool with_diagonal) : with_diagonal_(with_diagonal), first_solver_(pc, "toeplitz", 1e-14, 6) {}

  void apply(Vec r, Vec z) override {
    solve(Reading(r), Writing(z));
    last_ = {r, z};
  }

  void multiply_after_apply(Vec x, Vec y) override {
    const auto [r, z] = std::exchange(last_, {});
    if (with_diagonal_ && x == z) return block().multiply_solved(Reading(r), Reading(x), Writing(y));
    block().multiply(Reading(x), Writing(y));
  }

  void apply_fused(PCSide side, const Complex* x, Complex* y, Complex* work) override {
    if (side == PC_RIGHT) {  // q - D (i + T)⁻¹q, where q is x after the diagonal factor
      solve(x, y);
      if (with_diagonal_) {
        block().multiply_solved(x, y, y);
      } else {
        block().add_diagonal_product(x, 0, y, y);
      }
    } else if (with_diagonal_) {  // on this side 1 + iD stands between T and its inverse
      block().multiply(x, work);
      solve(work, y);
    } else {  // x - (i + T)⁻¹D x
      const Index n = block().grid().local_points();
      std::fill_n(y, n, 0.0);
      block().add_diagonal_product(y, 0, x, y);
      invert(y, y);
      std::transform(x, x + n, y, y, std::plus<>());
    }
  }

 private:
  void prepare() override {
    const Grid& grid = block().grid();
    if (grid.dimension() != 1) {
      throw bad_input("-pc_type toeplitz and dtoeplitz are for 1D grids only; use tau or dtau in ", grid.dimension(),
                      "D");
    }
    if (block().laplacian().medium_and_shape() != nullptr)
      throw bad_input(
          "-pc_type toeplitz and dtoeplitz need a Toeplitz matrix; with -medium or -shape use tau, dtau or dncb");
    std::map<double, Field> first_columns;
    Field unit(grid.local_points());
    if (grid.rank() == 0) unit[0] = 1;
    first_solver_.prepare(block());
    for (const double scale : block().scales()) {
      first_solver_.solve(unit.data(), (first_columns[scale] = Field(unit.size())).data(), imaginary_unit, scale);
    }
    first_solve_ = first_solver_.describe();
    first_solver_.release();
    unit = Field();
    inverse_.emplace(block().laplacian().context(), grid);
    factors_.clear();
    for (const auto& [scale, column] : first_columns) factors_[scale] = inverse_->factors(column);
  }

  void invert(const TransformInput& r, Complex* z) { inverse_->apply(factors_.at(block().scale()), r, z); }

  void solve(const Complex* r, Complex* z) override { invert(with_diagonal_ ? block().divided(r) : r, z); }

  std::string details() const override {
    return text(with_diagonal_ ? "(1 + iD)(i + T)" : "i + T",
                ", inverted exactly by Gohberg-Semencul and fused with the ", "operator\nset up by the ", first_solve_);
  }

  bool with_diagonal_;
  std::pair<Vec, Vec> last_;  // r and z
  ShiftedSolver first_solver_;
  std::string first_solve_;
  std::optional<Bezoutian> inverse_;
  std::map<double, Bezoutian::Factors> factors_;
};

}  // namespace

PreconditionerKind toeplitz_kind() {
  return {"toeplitz", factory<Toeplitz, false>, PreconditionerKind::nearly_exact, 0, 4};
}
PreconditionerKind dtoeplitz_kind() {
  return {"dtoeplitz", factory<Toeplitz, true>, PreconditionerKind::nearly_exact | PreconditionerKind::flexible, 0, 4};
}

}  // namespace fnls
