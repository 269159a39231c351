// The conservative Crank-Nicolson step, which the schemes cn and cn4 take, and with which LICD starts up.
#pragma once

#include "time/anderson.hpp"
#include "time/extrapolation.hpp"
#include "time/implicit_update.hpp"
#include "time/source_mean.hpp"
#include "time/source_preconditioner.hpp"
#include "time/stepper.hpp"

namespace fnls {

/// A part of a step. Its start and its length are in units of the whole step, and the length may be negative.
struct SubStep {
  Step whole;
  double from;
  double length;
  LossRelief relief{};
};

/// Collective. Returns the norm of all components together, from their spectra.
double joint_norm(const Equation& equation, const Level& level);

/// Takes Crank-Nicolson steps with updates that the caller owns.
///
/// The nonlinear and the linear iteration are one: each sweep updates the density and then corrects each component
/// once. While D is small, the correction is a bare application of the preconditioner, which gains about as much as the
/// stale density allows. Otherwise it is a short Krylov solve. A source lags like the density, and may be stiff. If the
/// sweeps are slow with one, they are accelerated.
class CrankNicolsonIteration {
 public:
  explicit CrankNicolsonIteration(ImplicitUpdates& updates);
  /// Returns what the problem's sources add to its memory, in complex fields for each component.
  static double fields_for_sources(const Problem& problem);

  /// Collective. Takes a step from `old` to `fresh`, iterating from the guess. It adds its iterations to the reports,
  /// and throws solve_failed if it does not converge.
  void take(const SubStep& step, const Extrapolation& guess, const Level& old, Level& fresh,
            std::vector<SolveReport>& reports);

 private:
  struct SweepResult {
    double largest_residual = 0;
    /// Whether no component needed a correction.
    bool converged = true;
    /// Whether a component that needed one had gained little from the last.
    bool is_slow = false;
  };

  SweepResult sweep(bool is_first, const SubStep& step, const Level& old, Level& fresh,
                    std::vector<SolveReport>& reports);
  void evaluate_sources(bool is_first, double s, double time, const Level& old, const Level& fresh);
  /// Replaces the result of a sweep by a better start for the next.
  void accelerate(const SubStep& step, Level& fresh);
  double residual_of(std::size_t c, const Level& old, const Level& fresh);

  Equation& equation_;
  ImplicitUpdates& updates_;
  /// Each component's residual in the last sweep.
  std::vector<double> last_residuals_;
  /// The sum of the field terms of one component.
  Field field_terms_;
  /// It is present if there are nonlinear field terms.
  std::optional<SourceMean> source_mean_;
  /// It is present if a source depends on the fields.
  std::optional<AndersonAcceleration> acceleration_;
  /// It is present if the source has a linear part with which plain sweeps would be slow.
  std::optional<SourcePreconditioner> source_preconditioner_;
  /// The norm of all components of the old level, or of what a source adds in the step if that is larger. It is only
  /// set if there are field terms.
  double joint_norm_ = 0;
  /// Whether the corrections of the present step are still bare applications of the preconditioner.
  bool corrects_cheaply_ = true;
};

}  // namespace fnls
