// fnls as a library. The ranks split into two groups, and each follows a soliton of its own speed with a preconditioner
// defined here. At α = 2 the soliton is known exactly, so the program checks its result.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <fnls/preconditioner.hpp>
#include <fnls/simulation.hpp>

namespace {

using fnls::Complex;

void check(PetscErrorCode code) {
  if (code != 0) throw fnls::Error(fnls::ExitCode::solve_failed, "a call to PETSc failed");
}

/// Divides by i + T_jj - D_j. MatGetDiagonal gives T_jj - D_j, once for each part of a complex number.
class ComplexJacobi : public fnls::Preconditioner {
 public:
  explicit ComplexJacobi(int& applications) : applications_(applications) {}

  void set_up(Mat block) override {
    Vec diagonal = nullptr;
    PetscInt size = 0;
    const double* values = nullptr;
    check(MatCreateVecs(block, &diagonal, nullptr));
    check(MatGetDiagonal(block, diagonal));
    check(VecGetLocalSize(diagonal, &size));
    check(VecGetArrayRead(diagonal, &values));
    inverse_.clear();
    for (PetscInt k = 0; k < size; k += 2) inverse_.push_back(1.0 / Complex(values[k], 1));
    check(VecRestoreArrayRead(diagonal, &values));
    check(VecDestroy(&diagonal));
  }

  void apply(Vec r, Vec z) override {
    double* values = nullptr;
    check(VecCopy(r, z));
    check(VecGetArray(z, &values));
    for (std::size_t j = 0; j < inverse_.size(); ++j) reinterpret_cast<Complex*>(values)[j] *= inverse_[j];
    check(VecRestoreArray(z, &values));
    ++applications_;
  }

  std::string describe() const override { return "complex Jacobi"; }

 private:
  std::vector<Complex> inverse_;
  int& applications_;
};

/// Solves i u_t = -u_xx - 2|u|²u.
Complex soliton(double speed, double x, double t) {
  return std::polar(1 / std::cosh(x - speed * t), speed * x / 2 + (1 - speed * speed / 4) * t);
}

/// The largest error of any step, at any point of the communicator.
double follow_soliton(MPI_Comm comm, double speed) {
  fnls::Problem problem;
  problem.alpha = 2;
  problem.rho = 2;
  problem.grid = {400};
  problem.space_order = 8;
  problem.ts_type = "cn";
  const auto initial = [&](const fnls::Point& point) { return soliton(speed, point[0], 0); };
  fnls::Simulation simulation(comm, problem, {initial}, "soliton_");

  const std::vector<fnls::Point> points = simulation.points();
  double error = 0;
  simulation.run(50, [&](const fnls::Simulation& now) {
    const Complex* u = now.field(0);
    for (std::size_t j = 0; j < points.size(); ++j) {
      error = std::max(error, std::abs(u[j] - soliton(speed, points[j][0], now.time())));
    }
  });
  MPI_Allreduce(MPI_IN_PLACE, &error, 1, MPI_DOUBLE, MPI_MAX, comm);
  return error;
}

bool run_in_groups() {
  int applications = 0;
  fnls::register_preconditioner("complex_jacobi", [&](PC) { return std::make_unique<ComplexJacobi>(applications); });
  check(PetscOptionsSetValue(nullptr, "-soliton_pc_type", "complex_jacobi"));

  int rank = 0;
  MPI_Comm_rank(PETSC_COMM_WORLD, &rank);
  const int group = rank % 2;
  MPI_Comm comm = MPI_COMM_NULL;
  MPI_Comm_split(PETSC_COMM_WORLD, group, rank, &comm);
  const double speed = 1 + group;
  const double error = follow_soliton(comm, speed);
  check(PetscPrintf(comm, "speed %.1f: error %.1e, %d applications of complex_jacobi\n", speed, error, applications));
  MPI_Comm_free(&comm);
  return error < 1e-3 && applications > 0;
}

}  // namespace

int main(int argc, char** argv) {
  if (PetscInitialize(&argc, &argv, nullptr, nullptr) != 0) return 1;
  bool good = false;
  try {
    good = run_in_groups();
  } catch (const std::exception& error) {
    std::fprintf(stderr, "embed: %s\n", error.what());
    MPI_Abort(PETSC_COMM_WORLD, 1);  // the other group knows nothing of it
  }
  return PetscFinalize() == 0 && good ? 0 : 1;
}
