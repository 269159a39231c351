#include "fourier/extension.hpp"

#include <algorithm>
#include <cmath>

#include "support/array.hpp"

namespace fnls {

Extension::Mirror Extension::mirror(Index i) const {
  const Index distance = i % margin + 1;  // the walls are at -1 and at size
  const double angle = pi / 4 * (1 + std::sin(pi / 2 * distance / (margin + 1.0)));
  const bool left = i < margin;
  return {left ? distance - 1 : size - distance, left ? length - 1 - distance : size + distance, std::sin(angle),
          -std::cos(angle)};
}

RowExtension::RowExtension(const Extension& extension) : length_(extension.length) {
  for (Index i = 0; i < extension.mirror_count(); ++i) mirrors_.push_back(extension.mirror(i));
}

void RowExtension::extend(Complex* row, Index filled) const {
  std::fill(parts(row + filled), parts(row + length_), 0.0);
  for (const auto& m : mirrors_) {
    row[m.image] = m.flip * row[m.source];
    row[m.source] *= m.keep;
  }
}

void RowExtension::fold(Complex* row) const {
  for (const auto& m : mirrors_) row[m.source] = m.keep * row[m.source] + m.flip * row[m.image];
}

}  // namespace fnls
