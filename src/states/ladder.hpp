#pragma once

#include "equation/equation.hpp"
#include "operator/sine_matrix.hpp"

namespace fnls {

/// An approximate inverse of each component's K + W - μ, and a symmetric twin of -pc_type trap: Σ_l w_l (c_l + S)⁻¹
/// w_l. S is the sine-transform matrix, the shifts c_l climb over the range of W, and the diagonal weights, with Σ w_l²
/// = 1, hand each point to the shifts nearest its own.
class Ladder {
 public:
  /// Collective.
  explicit Ladder(const Equation& equation);

  /// The value from which K's symbol is counted: its least, or that at k = 0 if it has no lower bound.
  double bottom(std::size_t c) const { return of_[c].bottom; }
  /// How far the longest half wave in the box lies from that.
  double longest_wave(std::size_t c) const { return of_[c].longest_wave; }

  /// Collective. `excess` is W_c - μ_c, and the lowest shift is positive.
  void build(std::size_t c, const Reals& excess, double lowest_shift);
  /// Collective. With i · `imaginary` added to every shift. `out` is not `in`.
  void apply(std::size_t c, const Complex* in, Complex* out, double imaginary = 0);

 private:
  struct Rungs {
    double bottom = 0, longest_wave = 0;
    double sign = 1;  ///< of the symbol at high wavenumbers
    double lowest_shift = 0;
    int top = 0;
    Reals height;  ///< w_l² = 1 - |height - l|
  };

  const Equation& equation_;
  std::deque<SineMatrix> sines_;
  std::vector<Rungs> of_;
  Field part_;
};

}  // namespace fnls
