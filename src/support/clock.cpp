#include "support/clock.hpp"

#include <chrono>

namespace fnls {
namespace {

using Clock = std::chrono::steady_clock;
const Clock::time_point process_start = Clock::now();

}  // namespace

double elapsed_seconds() { return std::chrono::duration<double>(Clock::now() - process_start).count(); }

}  // namespace fnls
