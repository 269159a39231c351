#pragma once

#include "operator/block_matrix.hpp"
#include "support/keep_going.hpp"

namespace fnls {

inline constexpr Index most_points_for_spectra = 3200;

/// Dense eigenvalues, by LAPACK on rank 0, which alone gets them. Every function is collective.

/// All 2M eigenvalues of P⁻¹R, or of R for "none". The matrix is built by applying the PC itself to R's columns.
Field preconditioned_spectrum(BlockMatrix& block, PC pc, const KeepGoing& keep_going);

/// The M eigenvalues of T, rising.
Reals toeplitz_spectrum(BlockMatrix& block, const KeepGoing& keep_going);

/// A PC of this name, which reads -pc_omega and -pc_circulant. Costs nothing until it is used.
PcHandle named_preconditioner(MPI_Comm comm, const std::string& name);

}  // namespace fnls
