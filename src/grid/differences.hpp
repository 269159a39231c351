// The central second differences, and where their powers put a wall.
#pragma once

namespace fnls {

/// The order that stands for the symbol |ξ|^α itself.
inline constexpr int spectral = 0;

/// Returns the symbol of the second difference of this order, over that of order 2. It is smooth and positive.
double difference_ratio(int order, double xi);

/// Next to a wall a field behaves as distance^{α/2}. Returns how many cells before the first point the
/// discrete solution vanishes, when it is continued as that power.
double wall_distance(double alpha, int order);

}  // namespace fnls
