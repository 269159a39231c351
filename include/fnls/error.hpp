#pragma once

#include <stdexcept>
#include <string>

namespace fnls {

/// The program's exit codes; all but `done` and `stopped` also classify an Error.
enum class ExitCode { done = 0, bad_input = 2, solve_failed = 3, write_failed = 4, stopped = 85 };

/// The one exception that fnls throws. Its text names the option or file, the value and the remedy.
class Error : public std::runtime_error {
 public:
  Error(ExitCode code, const std::string& message) : std::runtime_error(message), code_(code) {}
  ExitCode code() const { return code_; }

 private:
  ExitCode code_;
};

}  // namespace fnls
