// The circulant-improved PMHSS preconditioner, (ω + C) D̂ / (1 - i): the paper's Algorithm 5.1.
#include "operator/circulant.hpp"
#include "precond/block_preconditioner.hpp"
#include "precond/omega.hpp"

namespace fnls {
namespace {

class Cpmhss : public BlockPreconditioner {
 public:
  explicit Cpmhss(PC pc) : omega_(pc, "cpmhss"), kind_(chosen_circulant(pc)) {}
  std::string advice() const override { return omega_.advice(); }

 private:
  void prepare() override { circulant_.emplace(block().laplacian(), kind_); }
  void update() override { omega_.update_for_pmhss(block()); }

  void solve(const Complex* r, Complex* z) override {
    circulant_->solve(r, z, omega_.value(), block().scale(), {1, -1});  // [I, I; -I, I] is the factor 1 - i
    omega_.solve_pmhss_diagonal(block(), z);
  }

  void solve_transposed(const Complex* r, Complex* z) override {
    std::copy_n(r, block().grid().local_points(), z);
    omega_.solve_pmhss_diagonal(block(), z);
    circulant_->solve(z, z, omega_.value(), block().scale(), {1, -1});
  }

  std::string details() const override { return text(circulant_->describe(), "\n", omega_.describe()); }

  Omega omega_;
  std::string kind_;
  std::optional<Circulant> circulant_;
};

}  // namespace

PreconditionerKind cpmhss_kind() { return {"cpmhss", factory<Cpmhss>, PreconditionerKind::definite}; }

}  // namespace fnls
