// Scoped events and stages for -log_view.
#pragma once

#include <petscsys.h>

#include "support/standard.hpp"

namespace fnls {

enum class Event { step, product, transform, exchange, stencil, planning, diagnostics };
enum class Stage { set_up, start_up, steps, output };

/// Counts the time of its scope towards an event.
class LoggedEvent {
 public:
  explicit LoggedEvent(Event event);
  LoggedEvent(const LoggedEvent&) = delete;
  ~LoggedEvent();

 private:
  PetscLogEvent event_;
};

/// Files all events of its scope under a stage.
class LoggedStage {
 public:
  explicit LoggedStage(Stage stage);
  LoggedStage(const LoggedStage&) = delete;
  ~LoggedStage();
};

}  // namespace fnls
