#pragma once

#include "states/varying_equation.hpp"

namespace fnls {

/// The equations that Newton's method solves for a stationary state, and their derivative.
///
/// The main equation is P F(u) / ‖u‖ = 0. The preconditioner P makes every norm independent of the mesh, and the
/// division removes the solution u = 0. It is bordered by a few more unknowns, each with a condition:
///
///     unknown               condition
///     Re μ of each group    the group has the Path's μ or mass; or else Im μ = 0
///     Im μ of each group    the group keeps the phase of the start
///     p                     the state lies on a plane through the start
///
/// F is that of the equation at p, and P that of the start's.
///
/// A vector of unknowns holds u over the norm of the start. On rank 0 the border follows: each μ over the scale of
/// energies, and p. Every call is collective.
class BorderedSystem {
 public:
  using Border = std::vector<Complex>;

  /// `first` is the first of the equations.
  BorderedSystem(Linearisation& first, VaryingEquation& equations);

  /// The number of complex unknowns on this rank.
  Index local_size() const { return field_size_ + local_border_size(); }
  Index field_size() const { return field_size_; }
  /// The scale of energies of the start.
  double energy_scale() const { return energy_scale_; }

  /// Sets up the equations around a start, and fits P to it. The plane has this `normal` in the metric
  /// Re Σ ū v / ‖u‖² + p q; without one, it keeps p. Both the path and the normal must outlive their use. Throws
  /// solve_failed if the equation has no value at the start.
  void set_up(const StateVector& start, const Path& path, const StateVector* normal);

  /// Converts a state to a vector of unknowns.
  void pack(const StateVector& state, Complex* x) const;
  /// Converts a vector of unknowns to a state. It leaves out the imaginary parts of μ.
  StateVector unpack(const Complex* x) const;
  /// Returns the border of a vector, on all ranks.
  Border border_of(const Complex* x) const;
  void set_border(const Border& border, Complex* x) const;

  void residual(const Complex* x, Complex* out);
  /// Prepares apply_jacobian() for the x of the last call of residual().
  void differentiate() { differentiate(normal_ != nullptr); }
  /// Does the same. Unless `by_p` is set, the changes must keep p.
  void differentiate(bool by_p);
  void apply_jacobian(const Complex* change, Complex* out);
  /// Returns the size of a change's fields, relative to those of the last call of residual().
  double relative_size(const Complex* change) const { return linear_.norm(change) * start_norm_ / norm_; }

 private:
  /// The conditions are formed either for a vector of unknowns, or as their derivative along a change of it.
  enum class Form { value, derivative };

  Index local_border_size() const;
  void share_border(const Complex* x, Border& border) const;
  void form_conditions(const Complex* x, const Border& border, Form form, Complex* out) const;
  /// Returns the μ or mass that the path prescribes for a group at p, or its change for a change p.
  double prescribed(std::size_t group, double p, Form form) const;

  /// The equations differ only in their terms, so this one serves for all sums over the fields.
  Linearisation& linear_;
  VaryingEquation& equations_;
  Index field_size_;

  // set_up() fixes these.
  std::shared_ptr<Linearisation> at_start_;
  const Path* path_ = nullptr;
  const StateVector* normal_ = nullptr;
  Field start_;
  double start_p_ = 0;
  double start_norm_ = 1;
  double start_along_normal_ = 0;
  std::vector<double> generator_squares_;
  double energy_scale_ = 1;

  // residual() leaves these for the derivative.
  std::shared_ptr<Linearisation> at_p_;
  double p_ = 0;
  Field u_, residual_;
  double norm_ = 1;
  /// It is empty unless the equation depends on p, and has been differentiated by it.
  std::optional<VaryingEquation::Slope> slope_;

  Field work_;
  Border border_;
};

}  // namespace fnls
