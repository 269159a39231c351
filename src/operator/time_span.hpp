#pragma once

namespace fnls {

/// A stretch of time. Its length may be negative, or 0 for an instant.
struct TimeSpan {
  double start, length;

  double end() const { return start + length; }
};

}  // namespace fnls
