#pragma once

#include "tasks/task.hpp"

namespace fnls {

/// Chooses the scheme, the grid and the steps for -accuracy. A TimeTask follows it, whose check may lead back here.
class AccuracyTask : public Task {
 public:
  class Search;
  AccuracyTask(Job& job, Settings settings, std::shared_ptr<Search> search);

  const char* name() const override { return task_names::accuracy; }
  Warnings& warnings() override { return warnings_; }
  bool finished() const override { return proposal_.has_value(); }
  void advance() override;
  Position position() const override { return {}; }
  void transfer(Archive& archive) override;
  void conclude() override {}
  void stop(const std::string& reason) override;
  std::unique_ptr<Task> successor() override;

 private:
  std::shared_ptr<Search> search_;
  std::optional<TimeProblem> proposal_;
  Warnings warnings_;
};

/// Returns the first task of a job with -accuracy.
std::unique_ptr<Task> make_accuracy_task(Job& job, Settings settings);

}  // namespace fnls
