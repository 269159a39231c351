// A field's spectrum, summed over bands of frequency.
#pragma once

#include "operator/laplacian.hpp"

namespace fnls {

/// Four to an octave, down from the grid's highest frequency. A wave belongs to the band of its least resolved axis.
using Bands = std::array<double, 64>;

/// The frequency in the middle of a band, in radians a cell.
double band_frequency(std::size_t band);

class BandAnalyser {
 public:
  /// Collective. A fitted wall takes care of the field's kink there, so what K misses does not count near walls that
  /// are meant.
  BandAnalyser(Laplacian& laplacian, bool meant_walls);

  /// Collective. The squared norms, band by band, of a field and of what K misses of γ(-Δ)^{α/2} times it.
  struct Powers {
    Bands field, dispersion;
  };
  Powers measure(const Complex* field);

 private:
  /// This rank's share. It may keep what K misses, but for a constant factor, in `error_`.
  Powers sum_up(const TransformInput& field, bool keep_error);

  Laplacian& laplacian_;
  bool windowed_;
  Reals window_;
  Field error_;
  std::vector<double> missed_;  // ξ² - p(ξ), on a finer scale than the bands'
};

}  // namespace fnls
