#pragma once

#include "states/eigen/block_search.hpp"
#include "states/eigen/definiteness.hpp"
#include "states/eigen/eigen_search.hpp"

namespace fnls {

struct Modes {
  /// They are sorted by their real parts, and where those are equal by falling imaginary parts.
  std::vector<Complex> levels;
  /// Each is a stack of mass 1, which is real and positive where its modulus is largest.
  std::vector<Field> fields;
  /// The largest ‖(H - level) u‖ / ‖u‖, divided by the level's height above the floor of the spectrum.
  double residual = 0;
  /// On an infinite grid there may be fewer bound levels than were asked for, or none. The continuous spectrum then
  /// begins at the first of these, and no other level lies below the second.
  std::optional<double> continuum, complete_below;
  /// The work of LOBPCG on the modes' own grid, and that of the Krylov-Schur method.
  Index block_iterations = 0;
  Index solves = 0, krylov_iterations = 0;

  /// No level with a real part below this one is missing.
  double top() const { return complete_below ? *complete_below : levels.back().real(); }
};

/// Returns the numbers of some levels in the order of Modes::levels. Real parts within `margin` count as equal.
std::vector<std::size_t> order_of_levels(const Field& levels, double margin);
/// Collective. Turns a stack of norm 1 into one of Modes::fields.
void normalise_mode(const Linearisation& linear, Field& mode);
/// Collective. Warns if the levels that this option asks for leave out a part of f that is linear.
void warn_about_linear_part_of_f(Equation& equation, const std::string& option = "-modes");

/// Collective. Warns of all terms that -modes leaves out, although they may be linear.
void warn_about_left_out_terms(Equation& equation);

/// Finds the eigenpairs of the linear part, H = K + V - κ - ΩL_z, that have the lowest real parts. It has the
/// Linearisation to itself. Every call is collective.
///
/// A Hermitian H on a uniform grid goes to a BlockSearch. The Krylov-Schur method takes any other, and also goes on
/// from what a BlockSearch has found if that cannot prove its levels complete.
class ModeSearch {
 public:
  ModeSearch(Linearisation& linear, std::size_t count);
  ModeSearch(const ModeSearch&) = delete;

  /// Offers the modes of a nearby H as a start, before the first piece of work.
  void start_from(const std::vector<Field>& modes) { block_.start_from(modes); }

  /// Names the method that comes first.
  const char* method() const;
  bool finished() const { return modes_.has_value(); }
  /// Does one piece of the work. Throws solve_failed if the eigensolver fails, or a mode does not solve its equation.
  void advance();
  /// The search must have finished.
  const Modes& modes() const { return *modes_; }
  /// How far the eigensolver's errors may split a double level that has only one mode. The search must have finished.
  double resolution() const;
  /// How many of the wanted levels have a candidate.
  std::size_t levels_found() const { return std::min(count_, subspace_.basis().size()); }

  void transfer(Archive& archive);

 private:
  /// Returns a bound below the real parts of all levels.
  double find_floor();
  /// Fits the preconditioner to H - floor, and returns about how far the lowest level lies above that floor.
  double fit_preconditioner(double floor);
  /// Raises a bound below the levels to within about their height of the lowest one.
  double raised(double floor);
  /// Tests whether the Hermitian part of H lies above this value.
  Definiteness test_above(double value);
  bool has_level_below(double value) { return test_above(value) == Definiteness::indefinite; }
  /// Returns the numbers of the subspace's eigenvalues in the order of Modes::levels.
  std::vector<std::size_t> sorted_levels() const;
  /// Returns the level at which the search stops short of the continuum, or a huge number if there is none.
  double ceiling() const;
  double shift() const;
  void advance_block();
  Modes checked_modes() const;

  Linearisation& linear_;
  std::size_t count_;
  EigenOperator matrix_;
  InvariantSubspace subspace_;
  EigenSearch search_;
  BlockSearch block_;
  std::optional<double> floor_;
  /// What fit_preconditioner() has returned for the floor in this job.
  std::optional<double> height_;
  /// Where the continuous spectrum of an infinite grid begins, if that is known.
  std::optional<double> continuum_;
  std::optional<Modes> modes_;
};

}  // namespace fnls
