#pragma once

#include "operator/laplacian.hpp"

namespace fnls {

/// The flow of K. Between walls it is the flow of the circulant that K is embedded in, and what lands outside the walls
/// is dropped. Every call is collective.
class Propagator {
 public:
  /// A scheme gives each of its distinct step lengths a slot, which keeps the multiplier of the last time asked of it.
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
  Reals excess_;  ///< exp(time · gain) - 1 on one row
  std::vector<Slot> slots_;
};

}  // namespace fnls
