#include "fourier/column_stage.hpp"

#include "fourier/complex_pair.hpp"

namespace fnls {
namespace {

/// Transposes [line][tile_width] to or from [tile_width][line], two by two.
template <bool ToRows>
inline void transpose(Complex* block, Index lines, Complex* rows, Index pitch) {
  Index l = 0;
  for (; l + 1 < lines; l += 2) {
    for (Index k = 0; k < tile_width; k += 2) {
      Complex* tile = block + l * tile_width + k;
      Complex* row = rows + k * pitch + l;
      const ComplexPair a = load_pair(ToRows ? tile : row);
      const ComplexPair b = load_pair(ToRows ? tile + tile_width : row + pitch);
      store_pair(ToRows ? row : tile, ComplexPair{a[0], a[1], b[0], b[1]});
      store_pair(ToRows ? row + pitch : tile + tile_width, ComplexPair{a[2], a[3], b[2], b[3]});
    }
  }
  if (l == lines) return;
  for (Index k = 0; k < tile_width; ++k) {
    Complex& tile = block[l * tile_width + k];
    Complex& row = rows[k * pitch + l];
    (ToRows ? row : tile) = ToRows ? tile : row;
  }
}

FNLS_VECTORISED void to_rows(Complex* block, Index lines, Complex* rows, Index pitch) {
  transpose<true>(block, lines, rows, pitch);
}

FNLS_VECTORISED void from_rows(Complex* block, Index lines, Complex* rows, Index pitch) {
  transpose<false>(block, lines, rows, pitch);
}

}  // namespace

ColumnStage::ColumnStage(const FourierContext& context, const Extension& extension)
    : extension_(extension), fft_(context, extension.length, tile_width) {}

void ColumnStage::forward(const std::vector<Tiles>& pieces, Index block, Field& spectrum) {
  Index filled = 0;
  for (const Tiles& piece : pieces) {
    to_rows(piece.block(block), piece.lines, fft_.row(0) + filled, pitch());
    filled += piece.lines;
  }
  for (Index r = 0; r < tile_width; ++r) extension_.extend(fft_.row(r), filled);
  fft_.forward(spectrum);
}

void ColumnStage::backward(Field& spectrum, const std::vector<Tiles>& pieces, Index block) {
  fft_.backward(spectrum);
  for (Index r = 0; r < tile_width; ++r) extension_.fold(fft_.row(r));
  Index done = 0;
  for (const Tiles& piece : pieces) {
    from_rows(piece.block(block), piece.lines, fft_.row(0) + done, pitch());
    done += piece.lines;
  }
}

}  // namespace fnls
