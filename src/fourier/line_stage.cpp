#include "fourier/line_stage.hpp"

#include <algorithm>

#include "fourier/complex_pair.hpp"
#include "fourier/multipliers.hpp"

namespace fnls {
namespace {

/// Lines in a batch: enough for long runs in the tiles, few enough to stay in cache.
Index batch_size(Index length, Index most_lines, Index width) {
  const Index wanted = std::max<Index>(length > 8192 ? 1 : 64 / width, 1024 / length);
  return divide_up(most_lines, divide_up(most_lines, wanted));
}

struct Batch {
  Complex* rows;
  Index pitch, first, count, blocks;
};

// A batch touches a short run in every block, which no hardware prefetcher follows. So ask for a later block's run.
constexpr Index blocks_ahead = 8;

template <bool ToTiles, Index Width>
inline void copy_tiles(const Batch& batch, const Tiles& tiles) {
  const auto [rows, pitch, first, count, blocks] = batch;
  const Index block_pitch = tiles.pitch;
  Complex* const origin = tiles.data + first * Width;
  for (Index b = 0; b < blocks; ++b) {
    const Index ahead = b + blocks_ahead < blocks ? blocks_ahead * block_pitch : 0;
    for (Index l = 0; l < count; ++l) {
      Complex* tile = origin + b * block_pitch + l * Width;
      Complex* row = rows + l * pitch + b * Width;
      if (l * Width % tile_width == 0) __builtin_prefetch(tile + ahead, ToTiles);
      std::memcpy(static_cast<void*>(ToTiles ? tile : row), ToTiles ? row : tile, Width * sizeof(Complex));
    }
  }
}

template <bool ToTiles>
inline void twiddle_tiles(const Batch& batch, const Tiles& tiles, const Twiddles& twiddles) {
  const auto [rows, pitch, first, count, blocks] = batch;
  const Index block_pitch = tiles.pitch;
  Complex* const origin = tiles.data + first * tile_width;
  const Complex* const of_block = twiddles.of_block.data() + first * blocks;
  const Complex* const in_block = twiddles.in_block.data() + first * tile_width;
  for (Index b = 0; b < blocks; ++b) {
    const Index ahead = b + blocks_ahead < blocks ? blocks_ahead * block_pitch : 0;
    for (Index l = 0; l < count; ++l) {
      __builtin_prefetch(origin + b * block_pitch + l * tile_width + ahead, ToTiles);
      const ComplexPair common = twice(of_block[l * blocks + b]);
      for (Index k = 0; k < tile_width; k += 2) {
        Complex* tile = origin + b * block_pitch + l * tile_width + k;
        Complex* row = rows + l * pitch + b * tile_width + k;
        const ComplexPair factor = times(load_pair(in_block + l * tile_width + k), common);
        store_pair(ToTiles ? tile : row, times<!ToTiles>(load_pair(ToTiles ? row : tile), factor));
      }
    }
  }
}

template <bool ToTiles>
inline void move_tiles(const Batch& batch, const Tiles& tiles, const Twiddles* twiddles) {
  if (twiddles != nullptr) {
    twiddle_tiles<ToTiles>(batch, tiles, *twiddles);
  } else if (tiles.width == tile_width) {
    copy_tiles<ToTiles, tile_width>(batch, tiles);
  } else {
    copy_tiles<ToTiles, 1>(batch, tiles);
  }
}

FNLS_VECTORISED void write_tiles(const Batch& batch, const Tiles& tiles, const Twiddles* twiddles) {
  move_tiles<true>(batch, tiles, twiddles);
}

FNLS_VECTORISED void read_tiles(const Batch& batch, const Tiles& tiles, const Twiddles* twiddles) {
  move_tiles<false>(batch, tiles, twiddles);
}

}  // namespace

LineStage::LineStage(const FourierContext& context, const Extension& extension, Index most_lines, Index width)
    : extension_(extension),
      width_(width),
      fft_(context, extension.length, batch_size(extension.length, most_lines, width)),
      spectrum_(fft_.make_spectrum()) {}

void LineStage::batch_forward(const Tiles& to, Index first, Index count, const Twiddles* twiddles) {
  if (twiddles != nullptr && !twiddles->twist.empty()) {
    for (Index r = 0; r < count; ++r) multiply(fft_.length(), fft_.row(r), fft_.row(r), twiddles->twist.data());
  }
  std::fill(fft_.row(count), fft_.row(fft_.rows()), 0.0);
  fft_.forward(spectrum_);
  write_tiles({spectrum_.data(), fft_.pitch(), first, count, blocks()}, to, twiddles);
}

void LineStage::batch_backward(const Tiles& from, Index first, Index count, const Twiddles* twiddles) {
  read_tiles({spectrum_.data(), fft_.pitch(), first, count, blocks()}, from, twiddles);
  std::fill(spectrum_.begin() + count * fft_.pitch(), spectrum_.end(), 0.0);
  fft_.backward(spectrum_);
  if (twiddles != nullptr && !twiddles->twist.empty()) {
    for (Index r = 0; r < count; ++r) {
      multiply_conjugate(fft_.length(), fft_.row(r), fft_.row(r), twiddles->twist.data());
    }
  }
}

void LineStage::forward(const Complex* in, const Lines& lines, const Tiles& to, const Twiddles* twiddles) {
  for (Index first = 0; first < lines.count; first += fft_.rows()) {
    const Index count = std::min(fft_.rows(), lines.count - first);
    for (Index r = 0; r < count; ++r) {
      std::copy_n(in + lines.offset(first + r), lines.length(first + r), fft_.row(r));
      extension_.extend(fft_.row(r), lines.length(first + r));
    }
    batch_forward(to, first, count, twiddles);
  }
}

void LineStage::backward(const Tiles& from, const Twiddles* twiddles, const Lines& lines, Complex* out) {
  for (Index first = 0; first < lines.count; first += fft_.rows()) {
    const Index count = std::min(fft_.rows(), lines.count - first);
    batch_backward(from, first, count, twiddles);
    for (Index r = 0; r < count; ++r) {
      extension_.fold(fft_.row(r));
      std::copy_n(fft_.row(r), lines.length(first + r), out + lines.offset(first + r));
    }
  }
}

void LineStage::turn(const Tiles& tiles, const Twiddles& back, const Twiddles& forth) {
  for (Index first = 0; first < tiles.lines; first += fft_.rows()) {
    const Index count = std::min(fft_.rows(), tiles.lines - first);
    batch_backward(tiles, first, count, &back);
    batch_forward(tiles, first, count, &forth);
  }
}

}  // namespace fnls
