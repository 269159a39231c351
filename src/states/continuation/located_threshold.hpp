#pragma once

#include "fnls/threshold.hpp"
#include "states/errors/estimator.hpp"
#include "support/archive.hpp"

namespace fnls {

/// A threshold with all that is stored of it.
struct LocatedThreshold : Threshold {
  ThresholdError error{};
  double energy = NAN;
  /// The user's own integrals over its state.
  std::vector<Complex> observed{};

  void transfer(Archive& archive, const Equation& equation);
};

inline bool is_change_of_stability(Threshold::Kind kind) {
  return kind == Threshold::Kind::loses_stability || kind == Threshold::Kind::gains_stability;
}

}  // namespace fnls
