#pragma once

#include "states/eigen/eigen_search.hpp"
#include "states/newton/newton.hpp"

namespace fnls {

/// The Bogoliubov-de Gennes spectrum of a state: the λ for which u + a e^{λt} + conj(b e^{λt}) solves the equation to
/// first order, in the frame that turns with μ. Every call is collective.
class Stability {
 public:
  Stability(Linearisation& linear, const StateVector& state, std::size_t count);

  /// At most `count`, with Im λ ≥ 0: the growing ones by falling Re λ, and then the others outwards from 0. The zeros
  /// of symmetries are left out, and so is -conj λ of a growing one.
  std::vector<Complex> eigenvalues() const;
  /// 0 if nothing grows.
  double growth_rate() const { return listed_.empty() ? 0 : std::max(0.0, value(listed_[0]).real()); }
  /// The stacks a and b of an eigenvalue, with ∫|a|² + |b|² = 1.
  std::array<Field, 2> mode(std::size_t k) const;
  const EigenSearch& search() const { return search_; }

 private:
  /// With a part that is below the noise set to zero.
  Complex value(std::size_t k) const;
  double noise(Complex value) const;
  void add_symmetries(const StateVector& state);
  /// Whether the eigenvector lies along a direction among the generators that is not yet `taken`.
  bool takes_generator(std::size_t k, const Field& overlaps, std::vector<Field>& taken);
  void list();

  Linearisation& linear_;
  std::size_t count_;
  double scale_;
  EigenSearch search_;
  std::vector<Field> generators_;  // orthonormal, and orthogonal to the phases'
  std::vector<std::size_t> listed_;
  double pinned_ = 0;  // the largest |λ| of a symmetry that the grid or the walls break
};

}  // namespace fnls
