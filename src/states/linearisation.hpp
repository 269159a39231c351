#pragma once

#include "states/ladder.hpp"
#include "support/watch.hpp"

namespace fnls {

/// F(u) = (K + W - μ)u + S(u), which vanishes at a stationary state, and its derivative J. J is linear over the
/// real numbers only. Both act on stacks: this rank's points of one component after the other. Every call is
/// collective.
class Linearisation {
 public:
  Linearisation(Equation& equation, Watch& watch);

  Equation& equation() const { return equation_; }
  Watch& watch() const { return watch_; }
  const Ladder& ladder() const { return ladder_; }
  Index points() const { return equation_.grid.local_points(); }
  Index size() const { return points() * static_cast<Index>(state_.size()); }
  /// On all ranks.
  double all_points() const {
    return static_cast<double>(equation_.grid.points()) * static_cast<double>(state_.size());
  }

  /// The number of the equation's phase symmetries, each of which has a μ. A driven equation has none.
  std::size_t groups() const { return equation_.phases.count(); }
  /// i q u, for the charges q of a group: how u changes with that group's phase.
  Field phase_generator(std::size_t group, const Field& u) const;
  /// Σ ā b over each component.
  std::vector<Complex> component_products(const Complex* a, const Complex* b) const;
  /// Σ q ā b for the charges q of each group. With a = b, these are the groups' masses without the cell volume.
  std::vector<Complex> products(const Complex* a, const Complex* b) const;
  /// Σ q² |a|² for the charges q of each group: the squared norms of the phase generators.
  std::vector<double> generator_squares(const Complex* a) const;
  /// Σ ā b over all components.
  Complex product(const Complex* a, const Complex* b) const;
  double norm(const Complex* a) const { return std::sqrt(product(a, a).real()); }

  /// Evaluates the nonlinear terms at u, and leaves out their change until differentiate(). Throws solve_failed if one
  /// has no value.
  void move_to(const Complex* u, Equation::Terms terms = Equation::Terms::all);
  void differentiate();
  /// One for each group.
  std::vector<Complex> mu;
  /// out = (J - shift) in. Before differentiate(), W and the nonlinear part of S are frozen at their values for u, so
  /// that this takes u to F(u). `out` may be `in`.
  void apply(const Complex* in, Complex* out, Complex shift = 0);

  /// Fits the preconditioner to the present u and μ. Returns a scale of energies: the means over u of K, from its
  /// bottom, and of |W - μ|.
  double prepare();
  /// out ≈ (J - i · imaginary)⁻¹ in. `out` is not `in`.
  void precondition(const Complex* in, Complex* out, double imaginary = 0);
  /// After differentiate(): about how fast a disturbance of u turns or grows.
  double rate();

  /// Of each component.
  const std::vector<Field>& local_term() const { return local_; }

 private:
  /// Fills `slopes` with u_c times the derivative of W_c along the change that set(j, by) makes to `work_`.
  template <class Set, class Step>
  void difference(std::size_t c, const Set& set, const Step& step, Field& slopes);
  double mean_kinetic();
  /// This rank's share of Σ |u| |δS|, for the change δS of the nonlinear field terms as u grows or turns.
  double field_term_rate();
  Complex mu_of(std::size_t c) const { return equation_.phases.of_component(c, mu); }

  Equation& equation_;
  Watch& watch_;
  Ladder ladder_;
  Level state_, work_;
  Densities densities_;
  LocalTerm w_{};
  bool differentiated_ = false;
  std::vector<Field> local_;
  /// u_c ∂W_c/∂|u_l| over |u_l|, at [c][l]; and 2 u_c ∂W_c/∂m_c after those. Empty without a nonlinearity.
  std::vector<std::vector<Field>> slopes_;
  /// The nonlinear part of S(u); empty if there is none, or if it is left out.
  std::vector<Field> sources_;
  Reals excess_;
};

/// Collective. Whether Re⟨a, Jb⟩ = Re⟨Ja, b⟩ for the nonlinear part of J at the stack u, as it is if the terms come
/// from an energy. The changes a and b are noise on the whole grid.
bool has_symmetric_derivative(Equation& equation, const Field& u);

/// This rank's share of Σ ā b.
Complex local_product(Index n, const Complex* a, const Complex* b);

/// The fields of a level, one after the other.
Field stack_of(const Level& level);
/// Makes a stack zero outside a shape.
void confine(const Equation& equation, Complex* stack);
/// The reverse of stack_of(), with room for the responses.
Level unstacked(const Equation& equation, const Field& stack);

}  // namespace fnls
