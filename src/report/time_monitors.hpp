#pragma once

#include "support/text_viewer.hpp"
#include "time/evolution.hpp"

namespace fnls {

/// Obeys -ts_monitor, -ts_adapt_monitor and -ts_view, in the words of PETSc's own time steppers.
class TimeMonitors {
 public:
  /// The evolution must not take steps once this object is gone.
  explicit TimeMonitors(Evolution& evolution);
  TimeMonitors(const TimeMonitors&) = delete;

  /// Whether every step prints to the standard output, where a bar of progress would be in the way.
  bool fill_screen() const { return steps_.is_on_screen() || attempts_.is_on_screen(); }
  /// Shows the level that the run starts from.
  void show_level() const;
  /// Shows the step that has just been taken from this time.
  void show_step(double from) const;
  /// Collective. Describes the scheme, its work so far and its solver.
  void view(const Schedule& schedule) const;

 private:
  void show_attempt(Index step, const StepControl::Attempt& attempt) const;

  const Evolution& evolution_;
  TextViewer steps_, attempts_, view_;
};

}  // namespace fnls
