#include "run/long_search.hpp"

#include "run/report.hpp"
#include "store/checkpoint/search_checkpoint.hpp"
#include "support/posix_file.hpp"

namespace fnls {

LongSearch::LongSearch(Equation& equation, const Settings& settings)
    : equation_(equation),
      settings_(settings),
      may_replace_(settings.overwrite),
      last_look_(elapsed_seconds()),
      next_line_(last_look_ + 2) {}

Field LongSearch::begin(SetUp& set_up) {
  const std::optional<Restart>& restart = settings_.restart;
  State start = restart ? read_checkpoint_state(restart->path, restart->header, equation_)
                        : initial_state(equation_.grid, std::move(set_up.initial));
  may_replace_ |= restart && restart->resumes_output && replaces_output(start);
  on_first_rank(equation_.comm(), [&] {
    if (may_replace_ || !exists(settings_.output)) return;
    throw bad_input("-output '", settings_.output,
                    "' exists already; choose another name, or give -overwrite to replace it");
  });
  return stack_of(start.levels.front());
}

void LongSearch::write_checkpoint(const Field& guess, bool replaces) {
  write_guess_checkpoint(settings_.checkpoint.path, equation_, unstacked(equation_, guess), settings_.to_keep,
                         settings_.output, replaces);
}

bool LongSearch::find_first(const Field& guess, const std::function<void()>& work) {
  const bool replaces = on_any_rank(equation_.comm(), may_replace_ && exists(settings_.output));
  if (settings_.checkpoint.wanted) write_checkpoint(guess, replaces);
  try {
    work();
  } catch (const Stop& stop) {
    if (!settings_.checkpoint.wanted) write_checkpoint(guess, replaces);
    stopped = stop;
    return false;
  }
  progressed_ = true;
  watch.activity.clear();
  if (settings_.checkpoint.wanted) write_checkpoint(guess, true);  // a kill may cut the output file short
  return true;
}

void LongSearch::protect_output(const Field& guess) {
  if (settings_.checkpoint.wanted) write_checkpoint(guess, false);
}

void LongSearch::poll() {
  if (watch.activity.empty() || ++products_ % 8 != 0) return;
  const double now = elapsed_seconds();
  if (now > next_line_) {
    say(equation_.comm(), text("  ", watch.activity, ": ", products_, " products in ", in_time(now)));
    next_line_ = now + std::clamp(now / 5, 2.0, 900.0);
  }
  std::string reason =
      reason_to_stop(equation_.comm(), settings_.checkpoint, 2 * (now - std::exchange(last_look_, now)));
  if (!reason.empty()) throw Stop{std::move(reason)};
}

void LongSearch::note_progress(const std::string& line) {
  progressed_ = true;
  if (line.empty()) return;
  say(equation_.comm(), line);
  next_line_ = std::max(next_line_, elapsed_seconds() + 2);
}

ExitCode LongSearch::report(const Stop& stop) const {
  if (settings_.restart && !progressed_ && stop.reason == "-max_walltime") {
    throw solve_failed("-max_walltime is too short for ", watch.activity,
                       ", which must end within one job; give more, with -restart ", settings_.checkpoint.path);
  }
  return report_stop(equation_.comm(), settings_, text(stop.reason, " during ", watch.activity));
}

}  // namespace fnls
