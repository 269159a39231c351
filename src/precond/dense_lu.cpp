// -pc_type lu: Gaussian elimination on the complex M × M matrix, by LAPACK on rank 0.
#include "operator/alterations.hpp"
#include "operator/dense.hpp"
#include "precond/block_preconditioner.hpp"
#include "support/lapack.hpp"
#include "support/options.hpp"

namespace fnls {
namespace {

constexpr Index most_points = 8192;  // a matrix of 1 GiB

class DenseLu : public BlockPreconditioner {
 public:
  explicit DenseLu(PC pc) : option_(options::prefixed(options_prefix(pc), "pc_type")) {}

 private:
  void prepare() override {
    const Grid& grid = block().grid();
    if (grid.points() > most_points) {
      throw bad_input(option_, " lu stores a dense matrix and takes at most ", most_points, " points, but -grid has ",
                      grid.points(), "; use a smaller grid, or leave ", option_, " to its default");
    }
    whole_.emplace(grid);
    entries_.emplace(block().laplacian(), *whole_);
    matrix_.resize(whole_->size() * whole_->size());
    pivots_.resize(whole_->size());
    gathered_.resize(whole_->size());
    diagonal_.resize(grid.local_points());
  }

  void update() override {
    factored_ = false;
    if (alterations().is_exact()) return;
    throw bad_input(option_,
                    " dense_lu cannot invert a block matrix that has been altered by more than scalings and a ",
                    "diagonal with equal pairs; use an iterative method with another preconditioner");
  }

  void factor() {
    for (std::size_t j = 0; j < diagonal_.size(); ++j) diagonal_[j] = block().diagonal_at(j);
    whole_->gather(diagonal_.data(), gathered_.data());
    on_first_rank(block().grid().comm(), [&] {
      const Index n = whole_->size();
      for (Index column = 0; column < n; ++column) {
        for (Index row = 0; row < n; ++row) matrix_[column * n + row] = block().scale() * (*entries_)(row, column);
        matrix_[column * n + column] += imaginary_unit - gathered_[column];
      }
      factor_lu(n, matrix_, pivots_);
    });
    factored_ = true;
  }

  void solve(const Complex* r, Complex* z) override {
    if (!factored_) factor();
    whole_->gather(r, gathered_.data());
    if (whole_->size() > 0) solve_lu(whole_->size(), matrix_, pivots_, gathered_.data());
    whole_->scatter(gathered_.data(), z);
  }

  void solve_transposed(const Complex* r, Complex* z) override { solve(r, z); }

  std::string details() const override { return "dense Gaussian elimination (LAPACK zgetrf) on rank 0"; }

  std::string option_;  ///< -pc_type with this PC's prefix, for messages
  std::optional<WholeField> whole_;
  std::optional<DenseLaplacian> entries_;
  Field matrix_, gathered_, diagonal_;
  std::vector<int> pivots_;
  bool factored_ = false;
};

}  // namespace

PreconditionerKind lu_kind() {
  return {PCLU, factory<DenseLu>, PreconditionerKind::nearly_exact | PreconditionerKind::dense};
}

}  // namespace fnls
