#pragma once

#include "equation/equation.hpp"
#include "operator/step_system.hpp"

namespace fnls {

/// Lessens a loss above `limit`. With a share of 1 it falls from there, to nothing at twice the limit.
struct LossRelief {
  double limit = 0, share = 0;
  double operator()(double loss) const { return loss - share * std::max(std::min(loss, 2 * (loss - limit)), 0.0); }
};

/// W of many components, evaluated in one pass. A pass for each would read all of them each time.
class KeptTerms {
 public:
  static bool pay_for(std::size_t components) { return components > 2; }
  explicit KeptTerms(Equation& equation);

  /// Collective. At this time, and between two levels.
  void keep(double time, const Level& one, const Level& other);
  void recall(std::size_t c, Index first, Index count, LocalTerm& w) const;

 private:
  Equation& equation_;
  Densities densities_;
  std::vector<Reals> real_, imaginary_;
};

/// The linear system of an implicit step, with the equation's terms frozen at one time and density.
class FrozenSystem : public StepSystem {
 public:
  /// Collective. `scales` lists every |s| / τ to come. It serves the components whose K is the equation's of this
  /// number.
  FrozenSystem(Equation& equation, const std::vector<double>& scales, std::size_t kinetic = 0);

  /// Collective. Sets s, which may be negative, and component c's W between two levels, which `kept` may hold already.
  BlockMatrix& freeze(double s, double time, std::size_t c, const Level& one, const Level& other,
                      const LossRelief& relief = {}, const KeptTerms* kept = nullptr);
  /// Collective. Adds to `fresh` what absorbing terms took during a step with this system.
  void account_for_absorption(const ComponentState& old, ComponentState& fresh) const;

  Equation& equation() const { return equation_; }

 private:
  Equation& equation_;
  Densities densities_;
  LossRelief relief_;
};

}  // namespace fnls
