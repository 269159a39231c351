#pragma once

#include "states/eigen/stability_analysis.hpp"

namespace fnls {

/// A StabilityAnalysis that runs to its end at once, and cannot be stopped.
class Stability {
 public:
  Stability(Linearisation& linear, const StateVector& state, std::size_t count) : analysis_(linear, state, count) {
    const Watch::Suspension suspension(linear.watch());
    analysis_.run();
  }

  const StabilityAnalysis& analysis() const { return analysis_; }
  std::vector<Complex> eigenvalues() const { return search().eigenvalues; }
  double growth_rate() const { return search().growth_rate; }
  std::array<Field, 2> mode(std::size_t k) const { return analysis_.mode(k); }
  const StabilityResult& search() const { return analysis_.result(); }

 private:
  StabilityAnalysis analysis_;
};

}  // namespace fnls
