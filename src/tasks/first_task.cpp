#include "tasks/first_task.hpp"

#include "tasks/accuracy_task.hpp"
#include "tasks/bands_task.hpp"
#include "tasks/family_task.hpp"
#include "tasks/ground_state_task.hpp"
#include "tasks/mode_family_task.hpp"
#include "tasks/modes_task.hpp"
#include "tasks/newton_task.hpp"
#include "tasks/state_check_task.hpp"
#include "tasks/time_task.hpp"

namespace fnls {
namespace {

std::unique_ptr<Task> make_modes_task(Job& job, const Settings& settings) {
  if (settings.states.parameter) return std::make_unique<ModeFamilyTask>(job, settings);
  return std::make_unique<ModesTask>(job, settings);
}

}  // namespace

std::unique_ptr<Task> make_first_task(Job& job, const Settings& settings) {
  const bool has_first_state = settings.restart && settings.restart->header.task == task_names::family;
  if (has_first_state) return FamilyTask::from_checkpoint(job, settings);
  if (settings.restart && settings.restart->header.task == task_names::state_check)
    return std::make_unique<StateCheckTask>(job, settings);
  if (settings.states.bands > 0) return std::make_unique<BandsTask>(job, settings);
  if (settings.states.modes > 0) return make_modes_task(job, settings);
  if (settings.states.stationary) return std::make_unique<NewtonTask>(job, settings);
  if (settings.ground_state) return std::make_unique<GroundStateTask>(job, settings);
  if (settings.accuracy.goal > 0) return make_accuracy_task(job, settings);
  return std::make_unique<TimeTask>(job, settings);
}

}  // namespace fnls
