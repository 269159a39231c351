#pragma once

#include "support/archive.hpp"

namespace fnls {

/// Broyden's method for a few equations f(x) = 0 in as many positive unknowns. Its first steps lower one unknown each,
/// and so measure the Jacobian. No step changes an unknown more than threefold.
class Broyden {
 public:
  explicit Broyden(std::size_t unknowns);

  /// Takes the values f at x, and replaces x by the next point to try. `probe` is the relative length of the steps that
  /// measure the Jacobian.
  void advance(std::vector<double>& x, const std::vector<double>& f, double probe);
  /// Keeps the Jacobian but drops the last point. Call it when the equations have changed a little.
  void forget_last_point() { has_last_point_ = false; }

  /// The number of calls to advance().
  std::size_t steps() const { return steps_; }
  /// Whether every column of the Jacobian has been measured.
  bool has_jacobian() const { return steps_ > size(); }
  /// Returns the estimate of ∂f_k / ∂x_k.
  double slope(std::size_t k) const { return jacobian_[k * size() + k]; }

  void transfer(Archive& archive);

 private:
  std::size_t size() const { return last_x_.size(); }
  void update_jacobian(const std::vector<double>& x, const std::vector<double>& f);

  std::vector<double> jacobian_;  ///< stored by columns
  std::vector<double> last_x_;
  std::vector<double> last_f_;
  bool has_last_point_ = false;
  std::size_t steps_ = 0;
};

}  // namespace fnls
