#pragma once

#include <vector>

#include "fourier/batch_fft.hpp"
#include "fourier/extension.hpp"
#include "fourier/tiles.hpp"

namespace fnls {

/// The second half of a transform: FFTs across the lines, for one block of wavenumbers at a time. The lines come in
/// pieces, one from each rank, in order. A spectrum has a row for each of the block's wavenumbers.
class ColumnStage {
 public:
  /// Collective.
  ColumnStage(const FourierContext& context, const Extension& extension);

  Index length() const { return fft_.length(); }
  Index pitch() const { return fft_.pitch(); }
  Field make_spectrum() const { return fft_.make_spectrum(); }

  void forward(const std::vector<Tiles>& pieces, Index block, Field& spectrum);
  void backward(Field& spectrum, const std::vector<Tiles>& pieces, Index block);

 private:
  RowExtension extension_;
  BatchFft fft_;
};

}  // namespace fnls
