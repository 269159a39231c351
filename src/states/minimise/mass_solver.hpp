#pragma once

#include "states/minimise/broyden.hpp"
#include "support/options.hpp"

namespace fnls {

/// Finds the masses whose minimiser has the given chemical potentials, on a branch where μ falls as the mass rises.
/// The μ of a flat-top soliton levels off exponentially, so a step is held within a reach that halves with every
/// overshoot.
class MassSolver {
 public:
  explicit MassSolver(std::size_t most) : broyden_(most), reach_(most, longest), last_(most), least_(most, huge) {}

  /// Moves the first masses on, one for each excess of the minimiser's μ over the given one. `mismatch` is the
  /// largest of those, as a share of the scale of energies.
  void advance(std::vector<double>& masses, const std::vector<double>& excess, double mismatch);
  bool lost() const { return lost_ != 0; }
  const std::vector<double>& least_excess() const { return least_; }

  void for_each_number(const NumberVisitor& visit);

 private:
  static constexpr double longest = 0.7;  // in the logarithm of a mass

  Broyden broyden_;
  std::vector<double> reach_, last_, least_;
  double steps_ = 0, steps_in_vain_ = 0, lost_ = 0;
};

}  // namespace fnls
