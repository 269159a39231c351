#pragma once

#include "support/standard.hpp"

namespace fnls {

/// While one of these lives, all that this process prints is added to a file instead. That includes PETSc's monitors.
class RunLog {
 public:
  /// Throws write_failed.
  RunLog(const std::string& path, bool appends);
  RunLog(const RunLog&) = delete;
  ~RunLog();

 private:
  /// These descriptors lead to where the standard output and the standard error went before.
  int output_ = -1;
  int error_ = -1;
};

}  // namespace fnls
