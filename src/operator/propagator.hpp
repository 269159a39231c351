#pragma once

#include "operator/laplacian.hpp"

namespace fnls {

/// The flow of K. Between walls it is the flow of the circulant that K is embedded in, and what lands outside the walls
/// is dropped. Every call is collective.
class Propagator {
 public:
  /// A scheme gives each of its distinct step lengths a slot, which keeps the last multiplier that was asked of it.
  Propagator(Laplacian& laplacian, std::size_t slots);
  Propagator(const Propagator&) = delete;

  /// out = exp(-i ∫K dt) in, with the integral over the span. `hold` is as in Transform::apply().
  void apply(const TransformInput& in, Complex* out, const TimeSpan& span, std::size_t slot, bool hold = false);

 private:
  struct Slot {
    /// The factors are those of the tables times this.
    double time = NAN;
    Field factors;  ///< laid out as the table's values; empty on a large grid
  };

  /// Makes the tables hold K's mean over the span, but for a factor. Returns that factor times the span's length.
  double prepare_tables(const TimeSpan& span);
  void fill(Slot& slot, double time);
  /// Applies the gain over this time to the row that begins at entry `first` of the table.
  void apply_gain(std::size_t first, double time, Complex* entries);

  Laplacian& laplacian_;
  Transform& transform_;
  /// These are the flow's own tables. They are empty where K's serve.
  EvenTable own_eigenvalues_;
  Reals own_gain_;
  /// What they hold for a dispersion with t, as VaryingSymbol::tabulate() describes it.
  Field table_contents_;
  EvenTable* eigenvalues_;
  const Reals* gain_;
  Reals excess_;  ///< exp(time · gain) - 1 on one row
  std::vector<Slot> slots_;
};

}  // namespace fnls
