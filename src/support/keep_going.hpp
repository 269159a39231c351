#pragma once

#include <functional>

namespace fnls {

/// An analysis calls this on all ranks between short pieces of its work. It throws if the analysis must end early.
using KeepGoing = std::function<void()>;

}  // namespace fnls
