#pragma once

#include "equation/term.hpp"

namespace fnls {

/// Makes the flows of a pointwise source. Each takes one step of the classical Runge-Kutta method at each point, whose
/// error of fifth order leaves a splitting its order.
class SourceFlows {
 public:
  /// Writes S for some fields on the stretch of `count` points from `first`, at which both lists of pointers begin.
  using Value = std::function<void(const Densities::Starts& fields, Index first, Index count, const Targets& values)>;

  SourceFlows(std::size_t components, Value value);
  SourceFlows(const SourceFlows&) = delete;

  /// This object must outlive the flow.
  std::unique_ptr<PointwiseFlow> make();
  void step(double length, const Densities::Starts& from, Index first, Index count, const Targets& to);

 private:
  std::size_t components_;
  Value value_;
  /// Each holds a stretch of each component.
  Field argument_, slope_, result_;
};

}  // namespace fnls
