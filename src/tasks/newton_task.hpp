#pragma once

#include "states/newton/newton.hpp"
#include "tasks/set_up.hpp"

namespace fnls {

/// Finds the stationary state nearest a guess. A FamilyTask follows it, and stores the state.
class NewtonTask : public Task {
 public:
  NewtonTask(Job& job, Settings settings);

  const char* name() const override { return task_names::newton; }
  Warnings& warnings() override { return equation_->warnings; }
  bool finished() const override { return state_.has_value(); }
  void advance() override;
  Position position() const override { return {}; }
  void transfer(Archive& archive) override;
  void conclude() override;
  std::unique_ptr<Task> successor() override;

 private:
  std::shared_ptr<Equation> equation_;
  Path path_{};
  std::optional<Linearisation> linear_;
  std::optional<Newton> newton_;
  Field guess_;
  std::optional<StateVector> state_;
};

}  // namespace fnls
