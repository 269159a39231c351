#include "scan/run_log.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cstdio>

#include "support/posix_file.hpp"

namespace fnls {

RunLog::RunLog(const std::string& path, bool appends) {
  const PosixFile file(path, O_WRONLY | O_CREAT | O_APPEND | (appends ? 0 : O_TRUNC));
  std::fflush(stdout);
  output_ = dup(STDOUT_FILENO);
  error_ = dup(STDERR_FILENO);
  dup2(file.descriptor(), STDOUT_FILENO);
  dup2(file.descriptor(), STDERR_FILENO);
}

RunLog::~RunLog() {
  std::fflush(stdout);
  dup2(output_, STDOUT_FILENO);
  dup2(error_, STDERR_FILENO);
  close(output_);
  close(error_);
}

}  // namespace fnls
