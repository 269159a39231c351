#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <filesystem>

#include "run/process.hpp"
#include "run/report.hpp"

namespace fnls {
namespace {

constexpr int bar_width = 24;

/// Open MPI gives every rank a pseudo-terminal, so what counts is where the launcher's own output goes.
bool on_terminal() {
  if (isatty(STDOUT_FILENO) == 0) return false;
  if (std::getenv("OMPI_COMM_WORLD_SIZE") == nullptr) return true;
  std::error_code ignored;
  const std::string target = std::filesystem::read_symlink(text("/proc/", getppid(), "/fd/1"), ignored);
  return starts_with(target, "/dev/pts/") || starts_with(target, "/dev/tty");
}

}  // namespace

Progress::Progress(const Evolution& evolution, const Schedule& schedule, bool monitor)
    : style_(evolution.equation().grid.rank() != 0 ? Style::silent
             : monitor                             ? Style::monitor
             : on_terminal()                       ? Style::bar
                                                   : Style::lines),
      evolution_(evolution),
      schedule_(schedule),
      first_time_(evolution.time()),
      begun_(elapsed_seconds()),
      next_(style_ == Style::lines ? 2 : 0) {}

Progress::~Progress() {
  if (style_ == Style::bar) std::printf("\033[K");
}

void Progress::show() {
  const Index step = evolution_.steps_taken();
  const Record& record = evolution_.record();
  if (style_ == Style::monitor) {
    std::printf("%lld TS dt %g time %g mass %.12g energy %.12g iterations %g\n", static_cast<long long>(step),
                record.dt, record.t, record.total(&ComponentRecord::mass), record.energy.sum(),
                record.total(&ComponentRecord::iterations));
    std::fflush(stdout);
  }
  const double spent = elapsed_seconds() - begun_;
  if (style_ == Style::silent || style_ == Style::monitor || spent < next_ || record.t == first_time_) return;
  const double end = schedule_.expected_end(step, record.t, record.dt);
  const double share = record.t / end;
  const double left = spent * (end - record.t) / (record.t - first_time_);
  const std::string words = text(static_cast<int>(100 * share), "%, t = ", record.t, ", ", in_time(left), " left");
  if (style_ == Style::bar) {
    const auto filled = static_cast<int>(bar_width * share);
    // The cursor goes back to the start, so that a warning overwrites the bar.
    std::printf("  [%s%s] %s\033[K\r", std::string(filled, '#').c_str(), std::string(bar_width - filled, '-').c_str(),
                words.c_str());
    next_ = spent + 0.1;
  } else {
    const std::string of = evolution_.control() != nullptr ? "" : text(" of ", schedule_.last_step);
    std::printf("  step %lld%s, %s\n", static_cast<long long>(step), of.c_str(), words.c_str());
    next_ = spent + std::clamp((spent + left) / 10, 2.0, 900.0);
  }
  std::fflush(stdout);
}

}  // namespace fnls
