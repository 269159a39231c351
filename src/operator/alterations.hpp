#pragma once

#include "operator/block_matrix.hpp"

namespace fnls {

/// Follows what the library's user does to a block matrix's Mat by MatShift, MatScale, MatDiagonalSet and their kind.
///
/// PETSc itself applies such changes to the products. For the preconditioners, this class writes the altered matrix as
/// L R' M, with diagonal L and M, and a block matrix R' that has another D. Every call is collective.
class Alterations {
 public:
  /// Intercepts the operations that alter the block's Mat.
  explicit Alterations(BlockMatrix& block);
  Alterations(const Alterations&) = delete;

  /// Whether the Mat differs from its BlockMatrix.
  bool any() const { return any_; }
  /// Makes the Mat equal to its BlockMatrix again.
  void undo();

  /// Returns R', which is the block matrix itself if nothing is altered. It lives as long as that does.
  BlockMatrix& nearest_block();
  /// Whether L R' M is the altered matrix itself. If not, the two only have the same trace in each point's block.
  bool is_exact();
  /// The diagonals of L and M. Both are null if neither rows nor columns have been scaled.
  Vec row_factors() const { return row_factors_; }
  Vec column_factors() const { return column_factors_; }

 private:
  template <MatOperation Operation, class... Arguments>
  void intercept();
  template <MatOperation Operation, class... Arguments>
  static PetscErrorCode alter(Mat mat, Arguments... arguments);

  void note_scale(double factor);
  void note_diagonal_scale(Vec rows, Vec columns);
  void note_assembly(MatAssemblyType type);
  void make_factors();
  void update_nearest_block();

  BlockMatrix& block_;
  bool any_ = false;
  /// Whether an operation has changed entries off the diagonal, other than by scaling.
  bool changes_off_diagonal_ = false;
  /// Whether the two diagonal entries of some point's block differ, which no complex D can express.
  bool splits_pairs_ = false;
  bool nearest_is_stale_ = true;
  VecHandle row_factors_, column_factors_;
  std::unique_ptr<BlockMatrix> nearest_;
};

}  // namespace fnls
