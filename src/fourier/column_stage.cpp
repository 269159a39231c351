#include "fourier/column_stage.hpp"

#include "fourier/pack.hpp"

namespace fnls {
namespace {

/// Transposes [line][tile_width] to or from [tile_width][line], a square at a time.
template <bool ToRows, class Pack>
inline void transpose(Complex* block, Index lines, Complex* rows, Index pitch) {
  Index l = 0;
  for (; l + Pack::size <= lines; l += Pack::size) {
    for (Index k = 0; k < tile_width; k += Pack::size) {
      Complex* tile = block + l * tile_width + k;
      Complex* row = rows + k * pitch + l;
      if constexpr (ToRows) {
        Pack::transpose(tile, tile_width, row, pitch);
      } else {
        Pack::transpose(row, pitch, tile, tile_width);
      }
    }
  }
  for (; l < lines; ++l) {
    for (Index k = 0; k < tile_width; ++k) {
      Complex& tile = block[l * tile_width + k];
      Complex& row = rows[k * pitch + l];
      if constexpr (ToRows) {
        row = tile;
      } else {
        tile = row;
      }
    }
  }
}

FNLS_VECTORISED void to_rows(Complex* block, Index lines, Complex* rows, Index pitch) {
  with_packs([=](auto pack) { transpose<true, decltype(pack)>(block, lines, rows, pitch); });
}

FNLS_VECTORISED void from_rows(Complex* block, Index lines, Complex* rows, Index pitch) {
  with_packs([=](auto pack) { transpose<false, decltype(pack)>(block, lines, rows, pitch); });
}

}  // namespace

ColumnStage::ColumnStage(const FourierContext& context, const Extension& extension)
    : lines_(extension.size), extension_(extension), fft_(context, extension.length, tile_width) {}

void ColumnStage::gather(const std::vector<Tiles>& pieces, Index block, Field& rows) const {
  Complex* next = rows.data();
  for (const Tiles& piece : pieces) {
    to_rows(piece.block(block), piece.lines, next, pitch());
    next += piece.lines;
  }
}

void ColumnStage::scatter(Field& rows, const std::vector<Tiles>& pieces, Index block) const {
  Complex* next = rows.data();
  for (const Tiles& piece : pieces) {
    from_rows(piece.block(block), piece.lines, next, pitch());
    next += piece.lines;
  }
}

}  // namespace fnls
