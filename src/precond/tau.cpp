// i + S, with the sine-transform matrix S. Unlike a circulant it knows the walls, so its counts do not feel the mesh.
// `dtau` is (1 + iD)(i + S), for the reason given in toeplitz.cpp.
#include "operator/sine_matrix.hpp"
#include "precond/block_preconditioner.hpp"

namespace fnls {
namespace {

class Tau : public BlockPreconditioner {
 public:
  explicit Tau(bool with_diagonal) : with_diagonal_(with_diagonal) {}

 private:
  void prepare() override { sine_.emplace(block().laplacian()); }

  void solve(const Complex* r, Complex* z) override {
    sine_->solve(with_diagonal_ ? block().divided(r) : r, z, imaginary_unit, block().scale());
  }

  std::string details() const override {
    return (with_diagonal_ ? "(1 + iD)(i + S), " : "i + S, ") + sine_->describe();
  }

  bool with_diagonal_;
  std::optional<SineMatrix> sine_;
};

}  // namespace

std::unique_ptr<Preconditioner> make_tau(PC /*pc*/) { return std::make_unique<Tau>(false); }
std::unique_ptr<Preconditioner> make_dtau(PC /*pc*/) { return std::make_unique<Tau>(true); }

}  // namespace fnls
