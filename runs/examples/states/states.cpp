// Follows a family of fractional solitons until it loses its stability, and then runs the last one in time with its
// growing perturbation added. The program checks that the perturbation grows at the rate which the stability gave.
#include <cmath>
#include <cstdio>
#include <fnls/formula.hpp>
#include <fnls/simulation.hpp>
#include <fnls/states.hpp>

namespace {

void check(PetscErrorCode code) {
  if (code != 0) throw fnls::Error(fnls::ExitCode::solve_failed, "a call to PETSc failed");
}

/// Returns the distance between the densities of two computations, which their phases do not change.
double distance(const fnls::Computation& one, const fnls::Computation& other) {
  const std::size_t points = one.points().size();
  double sum = 0;
  for (std::size_t j = 0; j < points; ++j)
    sum += std::pow(std::norm(one.field(0)[j]) - std::norm(other.field(0)[j]), 2);
  MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_DOUBLE, MPI_SUM, PETSC_COMM_WORLD);
  return std::sqrt(sum);
}

bool perturbation_grows_as_predicted() {
  fnls::Problem problem;
  problem.alpha = 1.5;
  problem.grid = {256};
  problem.domain = {-30, 30};
  problem.boundary = "periodic";
  problem.space_order = 0;
  problem.ts_type = "split4";
  fnls::FormulaReader read(problem);
  problem.nonlinearity = read.nonlinearity("n^2/(1+n^2)");
  const fnls::Computation::InitialData guess = read.initial_data("sech(x)");

  fnls::StateRequest request;
  request.chemical_potential = {-0.3};
  request.family_end = {-0.05};
  request.family_count = 6;
  request.stability = 1;
  fnls::StateSearch family(PETSC_COMM_WORLD, problem, {guess}, request);
  family.run([](const fnls::StateSearch& state) {
    check(PetscPrintf(PETSC_COMM_WORLD, "mu %.2f: mass %.4f, growth rate %.4f\n", state.chemical_potential(0),
                      state.mass(0), state.stability().growth_rate));
  });
  for (const fnls::Threshold& threshold : family.thresholds()) {
    if (threshold.kind == fnls::Threshold::Kind::loses_stability)
      check(PetscPrintf(PETSC_COMM_WORLD, "unstable beyond mu %.3f\n", threshold.chemical_potential[0]));
  }

  Vec perturbed = family.vec(0);
  check(VecAXPY(perturbed, 1e-5, family.perturbation(0, 0)));
  fnls::Simulation run(PETSC_COMM_WORLD, problem, {guess});
  run.set_fields({perturbed});
  const double first_distance = distance(run, family);
  run.run_to(30);
  const double rate = std::log(distance(run, family) / first_distance) / run.time();
  check(PetscPrintf(PETSC_COMM_WORLD, "in time, the perturbation grows at the rate %.4f\n", rate));
  return std::abs(rate / family.stability().growth_rate - 1) < 0.01;
}

}  // namespace

int main(int argc, char** argv) {
  if (PetscInitialize(&argc, &argv, nullptr, nullptr) != 0) return 1;
  bool good = false;
  try {
    good = perturbation_grows_as_predicted();
  } catch (const std::exception& error) {
    std::fprintf(stderr, "states: %s\n", error.what());
  }
  return PetscFinalize() == 0 && good ? 0 : 1;
}
