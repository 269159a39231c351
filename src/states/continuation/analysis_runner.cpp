#include "states/continuation/analysis_runner.hpp"

namespace fnls {

struct AnalysisRunner::Running {
  Running(VaryingEquation& equations, StateVector of, std::size_t eigenvalues)
      : state(std::move(of)), count(eigenvalues), linear(equations.at(state.p)), analysis(*linear, state, count) {}

  StateVector state;
  std::size_t count;
  std::shared_ptr<Linearisation> linear;
  StabilityAnalysis analysis;
};

std::shared_ptr<const StabilityAnalysis> AnalysisRunner::run(const StateVector& state, std::size_t count) {
  if (!running_) running_ = std::make_shared<Running>(equations_, state, count);
  running_->linear->watch().activity = "the stability at " + equations_.place_of(state);
  running_->analysis.run();
  const std::shared_ptr<const Running> finished = std::move(running_);
  counts_.solves += finished->analysis.result().solves;
  counts_.krylov_iterations += finished->analysis.result().krylov_iterations;
  return {finished, &finished->analysis};
}

void AnalysisRunner::transfer(Archive& archive) {
  archive("eigensolver_solves", counts_.solves);
  archive("eigensolver_krylov_iterations", counts_.krylov_iterations);
  bool analysing = running_ != nullptr;
  archive("analysing", analysing);
  if (!analysing) return;
  StateVector state = running_ ? running_->state : StateVector();
  std::size_t count = running_ ? running_->count : 0;
  state.transfer(archive.section("analysed"), first_);
  archive("analysed_count", count);
  if (archive.loading()) running_ = std::make_shared<Running>(equations_, std::move(state), count);
  running_->analysis.transfer(archive.section("analysis"));
}

}  // namespace fnls
