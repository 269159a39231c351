#include "support/notices.hpp"

#include <unistd.h>

#include <cstdio>

#include "support/ranks.hpp"

namespace fnls {

void Notices::warn(const std::string& topic, const std::string& message) {
  if (!warnings_.emplace(topic, message).second || silent_ || rank_of(comm_) != 0) return;
  const char* clear_progress_bar = isatty(STDOUT_FILENO) != 0 ? "\r\033[K" : "";
  std::printf("%swarning: %s\n", clear_progress_bar, message.c_str());
  std::fflush(stdout);
}

}  // namespace fnls
