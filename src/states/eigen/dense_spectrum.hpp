#pragma once

#include "states/eigen/flow_blocks.hpp"
#include "support/hessenberg.hpp"

namespace fnls {

/// All eigenvalues of a small flow -iJ, from the dense matrices of its blocks on rank 0. Every call is collective.
///
/// The unknowns of a block are the real parts p and then the imaginary parts q of a field's coordinates. In a
/// reversible block the flow is p' = Bq, q' = Cp. So λ² is an eigenvalue of CB, and (Bq, λq) is the eigenvector.
class DenseSpectrum {
 public:
  /// `scale` is the size of a typical eigenvalue.
  DenseSpectrum(const FlowBlocks& blocks, double scale);

  const Field& eigenvalues() const { return eigenvalues_; }
  Eigenvector eigenvector(std::size_t k) const;

 private:
  /// What rank 0 keeps of a block.
  struct Solved {
    /// It is of the flow's matrix, or of CB.
    Hessenberg hessenberg;
    /// The matrix B of a reversible block.
    Reals to_real_parts;
  };

  void solve_whole_block(const std::vector<SparseField>& basis);
  void solve_reversible_block(const std::vector<SparseField>& basis);
  /// Serial. Returns p and q of the eigenvector with this number, which belongs to this block.
  Field coordinates_of_eigenvector(std::size_t k, std::size_t block) const;

  const FlowBlocks& blocks_;
  double scale_;
  std::vector<Solved> solved_;
  /// Each block has two for each field of its basis, and they come in the order of the blocks.
  Field eigenvalues_;
};

}  // namespace fnls
