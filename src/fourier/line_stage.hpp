#pragma once

#include "fourier/batch_fft.hpp"
#include "fourier/extension.hpp"
#include "fourier/tiles.hpp"
#include "fourier/transform_input.hpp"
#include "fourier/twiddles.hpp"

namespace fnls {

/// The first half of a transform: FFTs along contiguous lines, to and from Tiles. The spectra of a band of lines
/// wait in cache, and move to or from the Tiles together. `twiddles` is null except in 1D.
class LineStage {
 public:
  /// Collective. `most_lines` bounds the size of a band.
  LineStage(const FourierContext& context, const Extension& extension, Index most_lines, Index width);

  Index blocks() const { return divide_up(fft_.length(), width_); }

  /// A held source is taken backward from the same Tiles, while each band is in cache.
  void forward(const TransformInput& in, const Lines& lines, const Tiles& to, const Twiddles* twiddles);
  void backward(const Tiles& from, const Twiddles* twiddles, const Lines& lines, Complex* out);
  /// Backward with one set of twiddles and forward with another, in place, while each band is in cache.
  void turn(const Tiles& tiles, const Twiddles& back, const Twiddles& forth);

 private:
  /// Between the rows of a batch and the band's spectra first .. first + count - 1.
  void batch_forward(Index first, Index count, const Twiddles* twiddles);
  void batch_backward(Index first, Index count, const Twiddles* twiddles);
  Complex* row(Index r) { return rows_.data() + r * fft_.pitch(); }
  Complex* spectrum(Index r) { return spectra_.data() + r * fft_.pitch(); }

  RowExtension extension_;
  Index width_;
  BatchFft fft_;
  Index band_;
  Field rows_, spectra_;
};

}  // namespace fnls
