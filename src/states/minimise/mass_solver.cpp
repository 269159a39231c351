#include "states/minimise/mass_solver.hpp"

namespace fnls {

void MassSolver::advance(std::vector<double>& masses, const std::vector<double>& excess, double mismatch) {
  const std::size_t n = excess.size();
  const auto size = static_cast<Index>(n);
  if (steps_ == 0 || dot(size, excess.data(), excess.data()) < dot(size, least_.data(), least_.data()))
    std::copy(excess.begin(), excess.end(), least_.begin());
  if (n > 1 && broyden_.steps() > 2 * n + 2) broyden_ = Broyden(n);  // its Jacobian has grown stale
  std::vector<double> next(masses.begin(), masses.begin() + size);
  broyden_.advance(next, excess, std::clamp(10 * mismatch, 1e-6, 0.1));
  for (std::size_t k = 0; k < n; ++k) {
    double step = std::log(next[k] / masses[k]);
    if (broyden_.steps() > n) {
      const bool overshot = excess[k] * std::exchange(last_[k], excess[k]) < 0;
      reach_[k] = std::min(longest, reach_[k] * (overshot ? 0.5 : 1.2));
      if (broyden_.slope(k) >= 0) {
        step = std::copysign(longest, excess[k]);
        steps_in_vain_ += excess[k] > 0 ? 1 : 0;
      }
      step = std::clamp(step, -reach_[k], reach_[k]);
    }
    masses[k] *= std::exp(step);
  }
  const auto count = static_cast<double>(n);
  lost_ = ++steps_ > 40 * count || steps_in_vain_ > 4 * count * count ? 1 : 0;
}

void MassSolver::for_each_number(const NumberVisitor& visit) {
  broyden_.for_each_number(visit);
  visit.array("reach", reach_.data(), reach_.size());
  visit.array("last_excess", last_.data(), last_.size());
  visit.array("least_excess", least_.data(), least_.size());
  visit("mass_steps", steps_);
  visit("mass_steps_in_vain", steps_in_vain_);
  visit("lost", lost_);
}

}  // namespace fnls
