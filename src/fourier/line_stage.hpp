#pragma once

#include "fourier/batch_fft.hpp"
#include "fourier/extension.hpp"
#include "fourier/tiles.hpp"
#include "fourier/twiddles.hpp"

namespace fnls {

/// The first half of a transform: FFTs along contiguous lines, a cache-sized batch at a time, to and from Tiles.
/// `twiddles` is null except in 1D.
class LineStage {
 public:
  /// Collective. `most_lines` bounds the size of a batch.
  LineStage(const FourierContext& context, const Extension& extension, Index most_lines, Index width);

  Index blocks() const { return divide_up(fft_.length(), width_); }

  void forward(const Complex* in, const Lines& lines, const Tiles& to, const Twiddles* twiddles);
  void backward(const Tiles& from, const Twiddles* twiddles, const Lines& lines, Complex* out);
  /// Backward with one set of twiddles and forward with another, in place, while each batch is in cache.
  void turn(const Tiles& tiles, const Twiddles& back, const Twiddles& forth);

 private:
  void batch_forward(const Tiles& to, Index first, Index count, const Twiddles* twiddles);
  void batch_backward(const Tiles& from, Index first, Index count, const Twiddles* twiddles);

  RowExtension extension_;
  Index width_;
  BatchFft fft_;
  Field spectrum_;
};

}  // namespace fnls
