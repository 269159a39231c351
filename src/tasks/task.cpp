#include "tasks/task.hpp"

namespace fnls {

void Task::stop(const std::string& reason) {
  const std::string& activity = job_.watch.activity;
  job_.console.say(text("stopped by ", reason, activity.empty() ? "" : " during ", activity));
}

void Task::notify_observer() {
  in_observer_ = true;
  if (observer) collectively(job_.comm, observer);
  in_observer_ = false;
}

}  // namespace fnls
