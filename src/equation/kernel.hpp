#pragma once

#include "equation/level.hpp"

namespace fnls {

/// The nonlocal response m_c = R ∗ n_c. Every call is collective.
class Kernel {
 public:
  /// The transform is that of the grid's embedding.
  Kernel(const Problem& problem, const Grid& grid, Transform& transform);

  /// Brings the responses of a level up to date with its fields.
  void respond(Level& level) { respond(level, level); }
  /// With Re(ū v) in place of each density, where u is of `level` and v of `other`.
  void respond(Level& level, const Level& other);

 private:
  double beta_;
  Transform& transform_;
  SymbolTable table_;
  Field convolved_;
  Reals total_;
};

}  // namespace fnls
