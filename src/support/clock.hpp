#pragma once

namespace fnls {

/// The wall time since the process started, in seconds. Each rank has its own clock.
double elapsed_seconds();

}  // namespace fnls
