#pragma once

#include "fourier/exchange_buffer.hpp"
#include "fourier/planner.hpp"

namespace fnls {

/// What the transforms of one run share: how to plan, and the buffer in which they exchange data.
class FourierContext {
 public:
  /// Collective.
  FourierContext(MPI_Comm comm, PlanEffort effort) : planner_(comm, effort), buffer_(comm) {}

  const Planner& planner() const { return planner_; }
  PlanEffort effort() const { return planner_.effort(); }
  ExchangeBuffer& buffer() { return buffer_; }
  /// Says how the ranks exchange data, and why.
  std::string describe() const;

 private:
  Planner planner_;
  ExchangeBuffer buffer_;
};

std::string fourier_library_version();

}  // namespace fnls
