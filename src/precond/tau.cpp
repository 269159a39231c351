// i + S, with the sine-transform matrix S. Unlike a circulant it knows the walls, so its counts do not feel the mesh.
#include "operator/sine_matrix.hpp"
#include "precond/block_preconditioner.hpp"

namespace fnls {
namespace {

class Tau : public BlockPreconditioner {
  void prepare() override { sine_.emplace(block().laplacian()); }
  void solve(const Complex* r, Complex* z) override { sine_->solve(r, z, imaginary_unit, block().scale()); }
  std::string details() const override { return "i + S, " + sine_->describe(); }

  std::optional<SineMatrix> sine_;
};

}  // namespace

std::unique_ptr<Preconditioner> make_tau(PC /*pc*/) { return std::make_unique<Tau>(); }

}  // namespace fnls
