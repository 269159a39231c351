#pragma once

#include "equation/level.hpp"

namespace fnls {

/// The equation is i ∂u_c/∂t = K u_c + W_c u_c. This holds W_c on the stretch of some Densities.
struct LocalTerm {
  alignas(64) Densities::Values real, imaginary;
};

/// One summand of W.
class Term {
 public:
  virtual ~Term() = default;

  /// Collective; for a term that is not steady.
  virtual void move_to(double /*time*/) {}
  /// If the densities span two levels, this adds the mean along the segment between them.
  virtual void add(std::size_t c, const Densities& n, LocalTerm& sum) const = 0;
  /// The same to a real part of zero.
  virtual void set_real(std::size_t c, const Densities& n, LocalTerm& sum) const {
    std::fill_n(sum.real.begin(), n.count, 0.0);
    add(c, n, sum);
  }
  /// Its energy on a stretch, without the cell volume. That of two levels is the form which a scheme conserves if it
  /// freezes the density at the level between them, and exists only if the term is `affine`; give one level twice for
  /// the usual energy.
  virtual double energy(const Densities& /*now*/, const Densities& /*before*/) const { return 0; }
  /// Throws what has gone wrong in add() on this rank since the last call. add() cannot throw, as it runs inside
  /// transforms.
  virtual void report_failure() {}
  /// The rate -Im W at this rank's points, if what it takes counts as absorbed mass.
  virtual const Reals* absorption() const { return nullptr; }

  // The same on every rank.
  bool steady = true, nonlinear = false;
  bool affine = true;    ///< in the densities
  bool complex = false;  ///< for a nonlinear term
  bool given = false;    ///< it calls a function of the user's in add(), and may fail
  /// Bounds on Re W and |Im W| at the present time, for a linear term.
  double highest = 0, largest_imaginary = 0;
};

}  // namespace fnls
