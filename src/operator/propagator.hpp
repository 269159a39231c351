#pragma once

#include "operator/laplacian.hpp"

namespace fnls {

/// The flow of K. Between walls it is that of the circulant, less what lands outside them. Every call is collective.
class Propagator {
 public:
  /// Each of the `slots` remembers the multiplier of the last time that it was used for.
  Propagator(Laplacian& laplacian, std::size_t slots);
  Propagator(const Propagator&) = delete;

  /// out = exp(-i time K) in. `hold` is as in Transform::apply().
  void apply(const TransformInput& in, Complex* out, double time, std::size_t slot, bool hold = false);

 private:
  struct Slot {
    double time = NAN;
    Field factors;  ///< laid out as the table's values; empty on a large grid
  };

  Transform& transform_;
  EvenTable symbol_;
  EvenTable& eigenvalues_;
  const Reals& gain_;
  Reals excess_;  // of a row
  std::vector<Slot> slots_;
};

}  // namespace fnls
