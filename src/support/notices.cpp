#include "support/notices.hpp"

#include <cstdio>

#include "support/ranks.hpp"

namespace fnls {

void Notices::warn(const std::string& topic, const std::string& message) {
  if (!warnings_.emplace(topic, message).second || silent_ || rank_of(comm_) != 0) return;
  std::fflush(stdout);
  std::fprintf(stderr, "warning: %s\n", message.c_str());
}

}  // namespace fnls
