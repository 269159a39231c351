#pragma once

#include <vector>

#include "fnls/problem.hpp"

namespace fnls {

/// How the `size` values along an axis fill one period of `length`: an isometry E.
///
/// With no margin the rest is zeros. With one, the values are mirrored oddly in each wall, over `margin` points and
/// under a smooth window (the folding of Coifman and Meyer's local sine bases).
struct Extension {
  Index size = 0;
  Index length = 0;
  Index margin = 0;

  /// The point `source` keeps the share `keep` of its value, and its `image` gets the share `flip`.
  struct Mirror {
    Index source, image;
    double keep, flip;
  };
  Index mirror_count() const { return 2 * margin; }
  Mirror mirror(Index i) const;
};

/// An Extension, applied to a contiguous row in place.
class RowExtension {
 public:
  explicit RowExtension(const Extension& extension);

  /// E. The first `filled` ≤ size entries hold values.
  void extend(Complex* row, Index filled) const;
  /// Eᵀ
  void fold(Complex* row) const;

 private:
  Index length_;
  std::vector<Extension::Mirror> mirrors_;
};

}  // namespace fnls
