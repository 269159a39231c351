#pragma once

#include "tasks/task.hpp"

namespace fnls {

/// What a job's first task starts from.
struct SetUp {
  /// Collective. Loads the initial fields, checks the memory, makes the equation and prints the banner's first lines.
  /// It corrects the settings' number of components, which only the initial data can tell. The equation's warnings are
  /// held back until the task releases them.
  SetUp(Job& job, Settings& settings);

  /// One level of checked fields. It is empty in a restart.
  Level initial;
  std::shared_ptr<Equation> equation;
};

}  // namespace fnls
