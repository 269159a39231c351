// Richardson's estimates: errors and orders from the differences between results of several resolutions. They assume
// that the error is proportional to resolution^-order, and hold for any kind of result.
#pragma once

#include <cmath>

namespace fnls {

/// Two results, of which the finer has `factor` times the resolution of the coarser.
struct Comparison {
  double difference = 0;
  double factor = 0;

  double error_of_coarser(double order) const { return difference / (1 - std::pow(factor, -order)); }
  double error_of_finer(double order) const { return difference / (std::pow(factor, order) - 1); }
};

/// Returns the order that three results show, where `first` compares the two coarser ones and `second` the two finer
/// ones. It is rounded up to a twentieth, and lies between 1/4 and about 16, the highest order of any stencil.
inline double observed_order(const Comparison& first, const Comparison& second) {
  constexpr double lowest = 0.25;
  constexpr double highest = 16;
  constexpr double increment = 0.05;
  // Both comparisons give an error for the result in the middle. The two agree at the true order.
  double order = lowest;
  while (order < highest && second.error_of_coarser(order) < first.error_of_finer(order)) order += increment;
  return order;
}

}  // namespace fnls
