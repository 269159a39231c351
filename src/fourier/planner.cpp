#include "fourier/planner.hpp"

#include <fftw3-mpi.h>

#include <limits>

#include "support/errors.hpp"
#include "support/profiling.hpp"

namespace fnls {

Planner::Planner(MPI_Comm comm, PlanEffort effort) : effort_(effort) {
  fftw_mpi_init();
  // The first line of wisdom names FFTW's version and its set of solvers, which follows the processor's instructions.
  const std::string wisdom = export_wisdom();
  const std::size_t kind = std::hash<std::string>()(wisdom.substr(0, wisdom.find('\n')));
  MPI_Comm_split(comm, static_cast<int>(kind % std::numeric_limits<int>::max()), 0, &alike_);
}

Planner::~Planner() { MPI_Comm_free(&alike_); }

Plan Planner::serial(const Recipe& recipe) const {
  const LoggedEvent logged(Event::planning);
  if (effort_ != PlanEffort::estimate) {
    if (rank_of(alike_) == 0) make(recipe);
    fftw_mpi_broadcast_wisdom(alike_);
  }
  return make(recipe);
}

Plan Planner::distributed(const Recipe& recipe) const {
  const LoggedEvent logged(Event::planning);
  if (effort_ == PlanEffort::estimate) return make(recipe);
  fftw_mpi_broadcast_wisdom(alike_);
  Plan plan = make(recipe);
  // Ranks have parts of their own in the plan. If a later run found one missing, FFTW would forget all of its wisdom.
  fftw_mpi_gather_wisdom(alike_);
  return plan;
}

Plan Planner::make(const Recipe& recipe) const {
  unsigned flag = FFTW_ESTIMATE;
  if (effort_ == PlanEffort::measure) flag = FFTW_MEASURE;
  if (effort_ == PlanEffort::patient) flag = FFTW_PATIENT;
  Plan plan(recipe(flag), fftw_destroy_plan);
  if (!plan) throw solve_failed("FFTW could not plan a transform; try another -grid or number of ranks");
  return plan;
}

bool import_wisdom(const std::string& wisdom) {
  fftw_mpi_init();  // Wisdom is only valid for the set of solvers that made it, and this call adds some.
  return fftw_import_wisdom_from_string(wisdom.c_str()) != 0;
}

std::string export_wisdom() {
  std::string wisdom;
  fftw_export_wisdom([](char letter, void* out) { *static_cast<std::string*>(out) += letter; }, &wisdom);
  return wisdom;
}

}  // namespace fnls
