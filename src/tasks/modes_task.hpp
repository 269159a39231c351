#pragma once

#include "settings/observables.hpp"
#include "states/eigen/modes.hpp"
#include "store/output/output_file.hpp"
#include "tasks/set_up.hpp"

namespace fnls {

/// Finds the lowest eigenpairs of the equation's linear part.
class ModesTask : public Task {
 public:
  ModesTask(Job& job, Settings settings);

  const char* name() const override { return task_names::modes; }
  Warnings& warnings() override { return equation_->warnings; }
  bool finished() const override { return modes_.has_value(); }
  void advance() override;
  Position position() const override { return {}; }
  void transfer(Archive& /*archive*/) override {}
  void conclude() override;

 private:
  void store(OutputFile& output);

  std::shared_ptr<Equation> equation_;
  std::optional<Observables> observables_;
  std::optional<Linearisation> linear_;
  std::optional<Modes> modes_;
};

}  // namespace fnls
