#pragma once

#include "run/set_up.hpp"
#include "run/stopping.hpp"
#include "states/linearisation.hpp"

namespace fnls {

/// Watches Newton's method and the eigensolver: prints what they are doing now and then, and throws Stop for a signal
/// or the wall time. Neither can go on half way, so a restart repeats the piece of work that was cut short. Every call
/// is collective.
class LongSearch : public Watch {
 public:
  LongSearch(Equation& equation, const Settings& settings);
  LongSearch(const LongSearch&) = delete;

  /// The initial fields, or those of a checkpoint that find_first() has written. It also checks the output's path.
  Field begin(SetUp& set_up);
  /// Runs work that ends in the first result. False if it was stopped; there is then a checkpoint of the `guess`.
  bool find_first(const Field& guess, const std::function<void()>& work);
  /// Once the output file is whole, a restart from that checkpoint must not replace it.
  void protect_output(const Field& guess);

  /// A piece of work has ended, and this much has been said of it.
  void note_progress(const std::string& line);
  /// The exit code of a stop, once its checkpoint is written. Throws solve_failed if the jobs can never get on.
  ExitCode report(const Stop& stop) const;

  Watch& watch = *this;
  /// For find_first().
  std::optional<Stop> stopped;

 private:
  void poll() override;
  void write_checkpoint(const Field& guess, bool replaces);

  Equation& equation_;
  const Settings& settings_;
  bool may_replace_, progressed_ = false;
  double last_look_, next_line_;
  Index products_ = 0;
};

}  // namespace fnls
