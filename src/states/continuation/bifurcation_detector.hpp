#pragma once

#include "states/continuation/junction.hpp"

namespace fnls {

/// Tells from the soft modes at the two ends of a step whether another branch meets this one on the way. Every call is
/// collective.
class BifurcationDetector {
 public:
  /// A soft mode whose eigenvalue has opposite signs at the two ends of a step.
  struct Crossing {
    SoftMode before, after;
  };
  struct Findings {
    /// Where the branch ends, if it does so within the step.
    std::optional<Junction> junction;
    /// Those up to the junction, or else to the end of the step, in their order along it. That of a fold is left out.
    std::vector<Crossing> crossings;
  };

  /// Unless it `seeks_crossings`, it looks only for junctions, which costs nothing as long as p does not turn.
  BifurcationDetector(Branch& branch, bool seeks_crossings) : branch_(branch), seeks_crossings_(seeks_crossings) {}

  /// Each step must begin where the last has ended, unless forget() has been called since.
  Findings examine(const BranchPoint& from, const BranchPoint& to);
  void forget() { last_modes_.reset(); }

 private:
  std::vector<SoftMode> modes_at(const BranchPoint& point) const;

  Branch& branch_;
  bool seeks_crossings_;
  /// The modes at the end of the last step. They follow from its state alone, so a restart finds them again.
  std::optional<std::vector<SoftMode>> last_modes_;
};

}  // namespace fnls
