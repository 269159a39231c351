#include "states/continuation/threshold_doubt.hpp"

#include "states/continuation/threshold_search.hpp"

namespace fnls {
namespace {

/// The errors of the grid and the box change by about their own size while the field changes by this share. So they can
/// make a turn whose depth over that distance is less than they are.
constexpr double far_distance = 0.2;
/// A change of stability is doubtful if the errors could move its μ or its mass by this share.
constexpr double doubtful_share = 0.25;

}  // namespace

// Distances are those of the fields alone, since a tangent's length also counts the share of the family's way.
bool is_shallow_turn(const Linearisation& linear, const StateVector& turn, const BranchPoint& beside, double slope,
                     double error) {
  StateVector way = beside.state;
  way.add(-1, turn);
  const double size = linear.norm(turn.u.data());
  const double distance = linear.norm(way.u.data()) / size;
  const double speed = linear.norm(beside.tangent.u.data()) / size;
  const double curvature = std::abs(slope) / (speed * distance);
  return curvature * far_distance * far_distance / 2 < error;
}

bool is_poorly_located(const Threshold& change, const ThresholdError& error, double rate) {
  const double scale_of_mu = std::max(std::abs(change.chemical_potential.front()), rate);
  return error.chemical_potential.sum() > doubtful_share * scale_of_mu || error.mass.sum() > doubtful_share;
}

void mark_narrow_window(std::vector<Threshold>& thresholds, const std::vector<ThresholdError>& errors) {
  std::vector<std::size_t> changes;
  for (std::size_t k = 0; k < thresholds.size(); ++k) {
    if (is_change_of_stability(thresholds[k].kind)) changes.push_back(k);
  }
  if (changes.size() < 2) return;
  const std::size_t first = changes[changes.size() - 2];
  const std::size_t second = changes.back();
  const ErrorParts error_of_mu = errors[first].chemical_potential + errors[second].chemical_potential;
  const ErrorParts error_of_mass = errors[first].mass + errors[second].mass;
  for (std::size_t c = 0; c < thresholds[first].mass.size(); ++c) {
    const double width_in_mu = thresholds[second].chemical_potential[c] - thresholds[first].chemical_potential[c];
    const double width_in_mass = thresholds[second].mass[c] - thresholds[first].mass[c];
    const bool may_close = std::abs(width_in_mu) <= error_of_mu.sum() &&
                           std::abs(width_in_mass) <= error_of_mass.sum() * thresholds[first].mass[c];
    if (!may_close) return;
  }
  thresholds[first].doubtful = true;
  thresholds[second].doubtful = true;
}

}  // namespace fnls
