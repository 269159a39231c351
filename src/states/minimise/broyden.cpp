#include "states/minimise/broyden.hpp"

#include "support/lapack.hpp"

namespace fnls {

void Broyden::learn(const std::vector<double>& x, const std::vector<double>& f) {
  double length = 0;  // squared, and relative
  for (std::size_t k = 0; k < x.size(); ++k) length += std::pow(1 - x_[k] / x[k], 2);
  if (x_[0] == 0 || length < 1e-16) return;  // so short a step would teach it rounding errors
  for (std::size_t i = 0; i < x.size(); ++i) {
    double surprise = f[i] - f_[i];
    for (std::size_t k = 0; k < x.size(); ++k) surprise -= jacobian_[k * x_.size() + i] * (x[k] - x_[k]);
    for (std::size_t k = 0; k < x.size(); ++k)
      jacobian_[k * x_.size() + i] += surprise * (1 - x_[k] / x[k]) / (x[k] * length);
  }
}

void Broyden::advance(std::vector<double>& x, const std::vector<double>& f, double probe) {
  const std::size_t n = x.size(), step = steps();
  learn(x, f);
  std::copy(x.begin(), x.end(), x_.begin());
  std::copy(f.begin(), f.end(), f_.begin());
  ++steps_;
  if (step < n) {
    x[step] *= 1 - probe;
    return;
  }
  std::vector<double> matrix(n * n), fall = f;
  for (std::size_t k = 0; k < n; ++k) std::copy_n(&jacobian_[k * x_.size()], n, &matrix[k * n]);
  if (!solve_in_place(static_cast<int>(n), matrix, fall)) return;
  for (std::size_t k = 0; k < n; ++k) x[k] = std::clamp(x[k] - fall[k], x[k] / 3, 3 * x[k]);
}

void Broyden::for_each_number(const NumberVisitor& visit) {
  visit.array("jacobian", jacobian_.data(), jacobian_.size());
  visit.array("last_unknowns", x_.data(), x_.size());
  visit.array("last_values", f_.data(), f_.size());
  visit("solver_steps", steps_);
}

}  // namespace fnls
