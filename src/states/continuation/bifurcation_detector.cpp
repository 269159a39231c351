#include "states/continuation/bifurcation_detector.hpp"

namespace fnls {
namespace {

using Crossing = BifurcationDetector::Crossing;

/// A mode turns by far less than 60 degrees in one step.
constexpr double least_likeness = 0.5;
/// An eigenvalue that changes by less than this in a step belongs to a symmetry, and its sign is noise.
constexpr double least_change = 1e-6;
/// The slope of p is noise if it changes by less than this in a step.
constexpr double noise_of_slope = 1e-6;

/// Returns the number of the mode that most resembles a stack, if any does.
std::optional<std::size_t> most_like(const Linearisation& linear, const Field& stack,
                                     const std::vector<SoftMode>& modes) {
  const std::vector<double> likenesses =
      each(modes, [&](const SoftMode& mode) { return likeness_of(linear, stack, mode.stack); });
  const auto best = std::max_element(likenesses.begin(), likenesses.end());
  if (best == likenesses.end() || *best < least_likeness) return std::nullopt;
  return best - likenesses.begin();
}

std::vector<Crossing> crossings_between(const Linearisation& linear, const std::vector<SoftMode>& before,
                                        const std::vector<SoftMode>& after) {
  std::vector<Crossing> crossings;
  for (std::size_t k = 0; k < before.size(); ++k) {
    const auto has_changed_sign = [&](const SoftMode& later) {
      const double change = later.eigenvalue - before[k].eigenvalue;
      return (later.eigenvalue < 0) != (before[k].eigenvalue < 0) && std::abs(change) > least_change;
    };
    if (std::none_of(after.begin(), after.end(), has_changed_sign)) continue;
    const std::optional<std::size_t> match = most_like(linear, before[k].stack, after);
    if (!match || !has_changed_sign(after[*match])) continue;
    if (most_like(linear, after[*match].stack, before) == k) crossings.push_back({before[k], after[*match]});
  }
  const auto share_of_step = [](const Crossing& one) {
    return one.before.eigenvalue / (one.before.eigenvalue - one.after.eigenvalue);
  };
  std::sort(crossings.begin(), crossings.end(),
            [&](const Crossing& a, const Crossing& b) { return share_of_step(a) < share_of_step(b); });
  return crossings;
}

/// Removes the crossing whose mode lies along the branch, as that of a fold does. Returns whether there was one.
bool remove_fold(const Linearisation& linear, const StateVector& tangent, std::vector<Crossing>& crossings) {
  const std::optional<std::size_t> along = most_like(linear, tangent.u, each(crossings, &Crossing::after));
  if (along) crossings.erase(crossings.begin() + static_cast<Index>(*along));
  return along.has_value();
}

}  // namespace

std::vector<SoftMode> BifurcationDetector::modes_at(const BranchPoint& point) const {
  return seeks_crossings_ ? soft_modes(branch_, point.state) : std::vector<SoftMode>();
}

BifurcationDetector::Findings BifurcationDetector::examine(const BranchPoint& from, const BranchPoint& to) {
  const Linearisation& linear = branch_.linear();
  if (!last_modes_) last_modes_ = modes_at(from);
  std::vector<SoftMode> modes = modes_at(to);
  Findings findings{std::nullopt, crossings_between(linear, *last_modes_, modes)};
  const bool turns = from.tangent.p * to.tangent.p < 0 && std::abs(to.tangent.p - from.tangent.p) > noise_of_slope;
  if (turns && !remove_fold(linear, to.tangent, findings.crossings))
    findings.junction = find_junction(branch_, from, to);
  if (findings.junction)
    findings.crossings = crossings_between(linear, *last_modes_, modes_at(findings.junction->before));
  last_modes_ = std::move(modes);
  return findings;
}

}  // namespace fnls
