// A new circulant preconditioner for the program fnls: -dll_append libtrapezoid.so -pc_type trapezoid.
// It is (1 + iD)(i + C), where C wraps the column of T round a circle, under a window in the shape of a trapezoid.
#include <algorithm>
#include <fnls/block_parts.hpp>
#include <fnls/preconditioner.hpp>

using fnls::Complex;

class Trapezoid : public fnls::Preconditioner {
  void prepare_for(const fnls::BlockParts& parts) override {
    fourier_.emplace(parts, fnls::Multiplier::Extension::circulant);
    const auto periods = fourier_->periods();
    const auto offsets = parts.indices();
    std::vector<double> column = parts.column();
    for (std::size_t j = 0; j < column.size(); ++j) {
      for (std::size_t axis = 0; axis < periods.size(); ++axis)
        column[j] *= std::clamp(1.5 - 2.0 * offsets[j][axis] / periods[axis], 0.0, 1.0);
    }
    eigenvalues_ = fourier_->eigenvalues(column);
    factors_.resize(eigenvalues_.size());
  }

  void set_up(Mat block) override {
    const fnls::BlockParts parts(block);
    parts.get_diagonal(d_);
    const double s = parts.scale();
    for (std::size_t k = 0; k < factors_.size(); ++k) factors_[k] = 1.0 / Complex(s * eigenvalues_[k], 1);
  }

  void apply(Vec r, Vec z) override {
    double* array = nullptr;
    PetscCallAbort(PETSC_COMM_WORLD, VecCopy(r, z));
    PetscCallAbort(PETSC_COMM_WORLD, VecGetArray(z, &array));
    auto* values = reinterpret_cast<Complex*>(array);
    for (std::size_t j = 0; j < d_.size(); ++j) values[j] /= 1.0 + Complex(0, 1) * d_[j];
    fourier_->apply(factors_, values, values);
    PetscCallAbort(PETSC_COMM_WORLD, VecRestoreArray(z, &array));
  }

  std::string describe() const override { return "(1 + iD)(i + C), with a trapezoid window"; }

  std::optional<fnls::Multiplier> fourier_;
  std::vector<double> eigenvalues_;
  std::vector<Complex> factors_, d_;
};

// PETSc calls the function that is named after the library.
extern "C" PetscErrorCode PetscDLLibraryRegister_trapezoid() {
  fnls::register_preconditioner("trapezoid", [](PC) { return std::make_unique<Trapezoid>(); });
  return 0;
}
