#include "report/progress.hpp"

#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <filesystem>

#include "support/clock.hpp"

namespace fnls {
namespace {

constexpr int bar_width = 24;
constexpr double seconds_between_bars = 0.1;
constexpr double lines_in_a_log = 10;

/// Open MPI gives every rank a pseudo-terminal, so what counts is where the launcher's own output goes.
bool on_terminal() {
  if (isatty(STDOUT_FILENO) == 0) return false;
  if (std::getenv("OMPI_COMM_WORLD_SIZE") == nullptr) return true;
  std::error_code ignored;
  const std::string target = std::filesystem::read_symlink(text("/proc/", getppid(), "/fd/1"), ignored);
  return starts_with(target, "/dev/pts/") || starts_with(target, "/dev/tty");
}

}  // namespace

Progress::Style Progress::style_for(const Console& console, bool monitor) {
  if (!console.prints() || monitor) return Style::silent;
  return on_terminal() ? Style::bar : Style::lines;
}

Progress::Progress(const Console& console, const Evolution& evolution, const Schedule& schedule, bool monitor)
    : style_(style_for(console, monitor)),
      evolution_(evolution),
      schedule_(schedule),
      first_time_(evolution.time()),
      start_seconds_(elapsed_seconds()),
      next_seconds_(style_ == Style::lines ? shortest_progress_interval : 0) {}

Progress::~Progress() {
  if (style_ == Style::bar) std::printf("\033[K");
}

void Progress::show() {
  if (style_ == Style::silent) return;
  const Record& record = evolution_.record();
  const double spent = elapsed_seconds() - start_seconds_;
  if (spent < next_seconds_ || record.t == first_time_) return;

  const Index step = evolution_.steps_taken();
  const double end = schedule_.expected_end(step, record.t, record.dt);
  const double share = record.t / end;
  const double left = spent * (end - record.t) / (record.t - first_time_);
  const std::string words = text(static_cast<int>(100 * share), "%, t = ", record.t, ", ", in_time(left), " left");
  if (style_ == Style::bar) {
    const int filled = std::clamp(static_cast<int>(bar_width * share), 0, bar_width);
    // The cursor goes back to the start, so that a warning overwrites the bar.
    std::printf("  [%s%s] %s\033[K\r", std::string(filled, '#').c_str(), std::string(bar_width - filled, '-').c_str(),
                words.c_str());
    next_seconds_ = spent + seconds_between_bars;
  } else {
    const std::string of = evolution_.control() != nullptr ? "" : text(" of ", schedule_.last_step);
    std::printf("  step %lld%s, %s\n", static_cast<long long>(step), of.c_str(), words.c_str());
    const double interval = (spent + left) / lines_in_a_log;
    next_seconds_ = spent + std::clamp(interval, shortest_progress_interval, longest_progress_interval);
  }
  std::fflush(stdout);
}

}  // namespace fnls
