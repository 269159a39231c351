#pragma once

#include "equation/equation.hpp"
#include "operator/step_system.hpp"

namespace fnls {

/// Lessens a loss that is above `limit`, for a step that runs backwards. With a share of 1 the loss falls from there,
/// to nothing at twice the limit. With a share of 0 it stays as it is.
struct LossRelief {
  double limit = 0;
  double share = 0;

  double operator()(double loss) const {
    const double excess = std::max(std::min(loss, 2 * (loss - limit)), 0.0);
    return loss - share * excess;
  }
};

/// Holds W of all components, evaluated in one pass. A pass for each component would read all densities each time.
class KeptTerms {
 public:
  /// Whether the saved passes are worth the memory.
  static bool pay_for(std::size_t components) { return components > 2; }
  explicit KeptTerms(Equation& equation);

  /// Collective. Evaluates W at this time, and at the mean density of two levels.
  void keep(double time, const Level& one, const Level& other);
  /// Copies component c's W on a stretch. It leaves the imaginary part alone if the equation's W is always real.
  void recall(std::size_t c, Index first, Index count, LocalTerm& w) const;

 private:
  Equation& equation_;
  Densities densities_;
  std::vector<Reals> real_;
  std::vector<Reals> imaginary_;
};

/// The linear system of an implicit step, with the equation's terms frozen at one time and density.
class FrozenSystem : public StepSystem {
 public:
  /// Collective. `scales` lists every |s| / τ to come. The system serves the components whose K is number `kinetic`
  /// among the equation's.
  FrozenSystem(Equation& equation, const std::vector<double>& scales, std::size_t kinetic = 0);

  /// Collective. Makes the system that takes the field from s before this time to s after it, where s may be
  /// negative. Its W is that of component c at the mean density of two levels. If `kept` is given, it holds that W.
  BlockMatrix& freeze(double s, double time, std::size_t c, const Level& one, const Level& other,
                      const LossRelief& relief = {}, const KeptTerms* kept = nullptr);
  /// Collective. Adds to `fresh` the mass that absorbing terms took during a step with this system.
  void account_for_absorption(const ComponentState& old, ComponentState& fresh) const;

  Equation& equation() const { return equation_; }

 protected:
  /// Collective. Does the part of freeze() that follows set_step().
  BlockMatrix& set_terms(double time, std::size_t c, const Level& one, const Level& other,
                         const LossRelief& relief = {}, const KeptTerms* kept = nullptr);

 private:
  Equation& equation_;
  Densities densities_;
  LossRelief relief_;
};

}  // namespace fnls
