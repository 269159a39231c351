#pragma once

#include "equation/coefficients.hpp"

namespace fnls {

/// The matrix κ of a problem's linear coupling, which is zero if it has none.
class CouplingMatrix {
 public:
  /// A square matrix by rows, at the front of this array.
  using Entries = std::array<Complex, most_components * most_components>;

  CouplingMatrix(const Problem& problem, std::size_t components);

  std::size_t size() const { return size_; }
  Complex operator()(std::size_t k, std::size_t l) const { return kappa_[k * size_ + l]; }
  /// A bound on ‖κ‖₂.
  double norm() const { return norm_; }
  bool is_hermitian() const;
  /// exp(i · time · κ). It allocates nothing.
  Entries exponential(double time) const;

 private:
  std::size_t size_;
  Entries kappa_{};
  double norm_ = 0;
};

}  // namespace fnls
