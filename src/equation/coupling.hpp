#pragma once

#include "equation/level.hpp"

namespace fnls {

/// The linear coupling of the components, -Σ_l κ_kl u_l.
class Coupling {
 public:
  /// A square matrix by rows, of at most the size of this array.
  using Matrix = std::array<Complex, most_components * most_components>;

  Coupling(const Problem& problem, std::size_t components);

  explicit operator bool() const { return norm_ > 0; }
  Complex operator()(std::size_t k, std::size_t l) const { return kappa_[k * size_ + l]; }
  /// A bound on ‖κ‖₂.
  double norm() const { return norm_; }
  bool hermitian() const { return hermitian_; }
  /// Whether the components pass mass to each other.
  bool mixes() const { return mixes_; }

  /// sum += factor · (-κu)_c on a stretch of this rank's points, with `sum` at its start.
  void add(const Level& level, std::size_t c, Complex factor, Index first, Index count, Complex* sum) const;
  /// This rank's share of the energy, without the cell volume.
  double energy(const Level& level) const;

  /// exp(i · time · κ)
  Matrix flow_over(double time) const;
  /// to = flow · from, on a stretch. `to` may be `from`.
  void apply(const Matrix& flow, const Densities::Starts& from, Index count,
             const std::array<Complex*, most_components>& to);

 private:
  std::size_t size_;
  Matrix kappa_{};
  double norm_ = 0;
  bool hermitian_ = true, mixes_ = false;
  Field mixed_;
};

}  // namespace fnls
