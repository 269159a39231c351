#pragma once

#include "tasks/task.hpp"

namespace fnls {

/// Collective. Returns the task that a job begins with: the checkpoint's in a restart, and otherwise the settings'.
std::unique_ptr<Task> make_first_task(Job& job, const Settings& settings);

}  // namespace fnls
