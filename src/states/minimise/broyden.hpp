#pragma once

#include "observe/run_totals.hpp"

namespace fnls {

/// Broyden's method for a few equations f(x) = 0 in as many positive unknowns. Its first steps lower one unknown each,
/// and so measure the Jacobian. No step changes an unknown more than threefold.
class Broyden {
 public:
  explicit Broyden(std::size_t most) : jacobian_(most * most), x_(most), f_(most) {}

  /// Takes in f(x), and moves x on. `probe` is the relative length of the first steps.
  void advance(std::vector<double>& x, const std::vector<double>& f, double probe);
  /// The equations have changed a little: the Jacobian stays, and the last values go.
  void forget_values() { x_[0] = 0; }

  /// How often it has advanced.
  std::size_t steps() const { return static_cast<std::size_t>(steps_); }
  /// ∂f_k / ∂x_k, after more steps than there are unknowns.
  double slope(std::size_t k) const { return jacobian_[k * x_.size() + k]; }

  void for_each_number(const NumberVisitor& visit);

 private:
  void learn(const std::vector<double>& x, const std::vector<double>& f);

  std::vector<double> jacobian_, x_, f_;
  double steps_ = 0;
};

}  // namespace fnls
