#pragma once

#include "equation/field_evaluator.hpp"
#include "equation/source_structure.hpp"
#include "equation/term.hpp"
#include "equation/white_noise.hpp"

namespace fnls {

class Equation;

/// The part N(u, ξ) of the source that holds the white noises ξ, in which it is linear.
///
/// Every scheme splits it off. A step takes the flow of i ∂u/∂t = N over its first half, then the rest of the equation
/// over its whole length, and then that flow over its second half. In each flow the noises stand at their means, which
/// gives Stratonovich's sense. As K plays no part in it, additive noise feeds every wave at its exact rate.
class Noise : public Term {
 public:
  /// Collective. `formula` is the noise_of() the problem's source.
  Noise(const TermContext& context, const FieldFormula& formula);

  /// Collective. Takes the fields of a level through the flow over a step of the problem, or a part of one. It leaves
  /// the level's responses, spectra and products as they were.
  void flow(Level& level, const TimeInterval& interval);
  /// The interval of the last flow.
  const TimeInterval& last_interval() const { return last_interval_; }
  /// Whether it brings as much to the grid's shortest waves as to its longest, so that a finer grid would add more.
  bool fills_grid() const { return fills_grid_; }

  void report_failure() override;
  void restrict_phases(PhaseSymmetries& phases) const override { structure_.restrict_phases(phases); }
  void restrict_masses(PhaseSymmetries& masses) const override { structure_.restrict_masses(masses); }
  bool commutes_with(const Motion& /*motion*/, const Level& /*level*/) const override { return false; }

 private:
  void make_evaluator(std::optional<FieldEvaluator>& evaluator, const FieldFormula& formula,
                      const TermContext& context);
  void multiply(Level& level, double length);
  void take_midpoint_steps(Level& level, double length);
  /// Returns false, and leaves the level alone, if the iteration converges too slowly at this length.
  bool take_midpoint_step(Level& level, double length);

  const Grid& grid_;
  const SourceStructure& structure_;
  WhiteNoise white_;
  bool fills_grid_;
  TimeInterval last_interval_;
  /// If N_c = A_c + G_c u_c with no fields in A and G, these give A and G. Each is absent if it is zero.
  std::optional<FieldEvaluator> addend_;
  std::optional<FieldEvaluator> factor_;
  /// It gives any other N.
  std::optional<FieldEvaluator> general_;
  /// The values of G, or of the general N.
  std::vector<Field> values_;
  /// The argument of the general N.
  Level midpoint_;
};

/// Returns the memory that the problem's noise and the estimate of its error take, in complex fields.
double fields_for_noise(const Problem& problem, std::size_t components);

/// Whether the problem has a noise that fills any grid.
bool has_unfiltered_noise(const Problem& problem);
/// Whether the equation has a noise that fills its own grid.
bool noise_fills_grid(const Equation& equation);

/// Returns the order at which the error of a path is sure to fall with the step, if the problem has white(). That is 1
/// if the noises commute, as additive ones do and those that multiply each field by a function of position. Otherwise
/// it is 1/2.
std::optional<double> order_with_noise(const Problem& problem);

}  // namespace fnls
