// P = i + T, inverted exactly. As R = P - D, a Krylov iteration needs no Toeplitz product, and the count depends on
// max|D| alone.
#include <map>

#include "fourier/bezoutian.hpp"
#include "precond/block_preconditioner.hpp"
#include "precond/shifted_solver.hpp"

namespace fnls {
namespace {

class Toeplitz : public BlockPreconditioner, public FusedWithOperator {
 public:
  explicit Toeplitz(PC pc) : first_solver_(std::make_unique<ShiftedSolver>(pc, "toeplitz", 1e-14, 8)) {}

  void apply_fused(PCSide side, const Complex* x, Complex* y) override {
    const Index n = block().grid().local_points();
    if (side == PC_RIGHT) {  // x - D P⁻¹x
      solve(x, y);
      block().add_diagonal_product(x, 0, y, y);
    } else {  // x - P⁻¹D x
      std::fill_n(y, n, 0.0);
      block().add_diagonal_product(y, 0, x, y);
      solve(y, y);
      std::transform(x, x + n, y, y, std::plus<>());
    }
  }

 private:
  void prepare() override {
    const Grid& grid = block().grid();
    if (grid.dimension() != 1) {
      throw bad_input("-pc_type toeplitz is for 1D grids only; use -pc_type tau in ", grid.dimension(), "D");
    }
    if (!first_solver_) throw bad_input("-pc_type toeplitz serves one block matrix; make a new PC for another");
    std::map<double, Field> first_columns;
    {
      Field unit(grid.local_points());
      if (grid.rank() == 0) unit[0] = 1;
      first_solver_->prepare(block());
      for (const double scale : block().scales()) {
        first_solver_->solve(unit.data(), (first_columns[scale] = Field(unit.size())).data(), imaginary_unit, scale);
      }
      first_solve_ = first_solver_->describe();
      first_solver_.reset();
    }
    inverse_.emplace(block().laplacian().context(), grid);
    for (const auto& [scale, column] : first_columns) factors_[scale] = inverse_->factors(column);
  }

  void solve(const Complex* r, Complex* z) override { inverse_->apply(factors_.at(block().scale()), r, z); }

  std::string details() const override {
    return "exact inverse of i + T by Gohberg-Semencul, fused with the operator\nset up by the " + first_solve_;
  }

  std::unique_ptr<ShiftedSolver> first_solver_;
  std::string first_solve_;
  std::optional<Bezoutian> inverse_;
  std::map<double, Bezoutian::Factors> factors_;
};

}  // namespace

std::unique_ptr<Preconditioner> make_toeplitz(PC pc) { return std::make_unique<Toeplitz>(pc); }

}  // namespace fnls
