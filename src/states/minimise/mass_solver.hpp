#pragma once

#include "states/minimise/broyden.hpp"

namespace fnls {

/// Finds the masses whose minimiser has the given chemical potentials, on a branch where μ falls as the mass rises.
///
/// It takes Broyden's steps within a trust region. The μ of a flat-top soliton levels off exponentially, so that a
/// plain secant step would overshoot by far.
class MassSolver {
 public:
  explicit MassSolver(std::size_t unknowns);

  /// Replaces the masses by the next ones to try. `excess` holds the minimiser's μ less the given μ for each mass, and
  /// `mu_residual` is the largest of those differences over the scale of energies.
  void advance(std::vector<double>& masses, const std::vector<double>& excess, double mu_residual);
  /// Whether it has given up, as no masses seem to have the given μ.
  bool has_failed() const;
  /// The excess of least norm that it has seen.
  const std::vector<double>& least_excess() const { return least_excess_; }

  void transfer(Archive& archive);

 private:
  double limited_step(std::size_t k, double proposed, double excess);

  Broyden broyden_;
  std::vector<double> trust_radius_;  ///< the longest step allowed in the logarithm of each mass
  std::vector<double> last_excess_;
  std::vector<double> least_excess_;
  std::size_t steps_ = 0;
  /// The steps that raised a mass although its μ had stopped falling.
  std::size_t steps_off_branch_ = 0;
};

}  // namespace fnls
