#pragma once

#include "report/console.hpp"
#include "time/evolution.hpp"

namespace fnls {

/// Shows how a run in time advances: a bar on a terminal, or sparse lines in a log. It is silent if a `monitor` prints
/// every step there.
class Progress {
 public:
  Progress(const Console& console, const Evolution& evolution, const Schedule& schedule, bool monitor);
  Progress(const Progress&) = delete;
  /// Wipes the bar.
  ~Progress();

  /// To be called after each step. It prints only now and then.
  void show();

 private:
  enum class Style { silent, bar, lines };
  static Style style_for(const Console& console, bool monitor);

  Style style_;
  const Evolution& evolution_;
  Schedule schedule_;
  double first_time_;
  double start_seconds_;
  /// When to print again, in seconds after the start.
  double next_seconds_;
};

/// In a log, the lines of progress lie between these many seconds apart.
inline constexpr double shortest_progress_interval = 2;
inline constexpr double longest_progress_interval = 900;

}  // namespace fnls
