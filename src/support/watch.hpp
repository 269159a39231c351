#pragma once

#include <string>

namespace fnls {

/// Through this a long computation is shown, saved and stopped. This base class does none of those; the driver's watch
/// does them all. Every call is collective.
///
/// At each call, what the computation's transfer() would save must be a state from which it can go on. The call may
/// write a checkpoint, and may end the work by an exception that is no Error and must be let through.
class Watch {
 public:
  virtual ~Watch() = default;

  /// To be called between short spells of work, such as products with a matrix.
  virtual void poll() {}
  /// To be called when a piece of work, such as an iteration, has entered the saved state. The wall time never stops a
  /// job before its first piece, so that a chain of jobs always gets on.
  virtual void complete_piece() {}

  /// What is being computed, such as "Newton's method", for the lines that report progress and stops.
  std::string activity;

  /// While one of these lives, poll() does nothing. It guards a short spell in which the state cannot be saved.
  class Suspension {
   public:
    explicit Suspension(Watch& watch) : watch_(watch) { ++watch_.suspensions_; }
    Suspension(const Suspension&) = delete;
    ~Suspension() { --watch_.suspensions_; }

   private:
    Watch& watch_;
  };

 protected:
  bool suspended() const { return suspensions_ > 0; }

 private:
  int suspensions_ = 0;
};

}  // namespace fnls
