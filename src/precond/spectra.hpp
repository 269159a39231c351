// Dense eigenvalues, by LAPACK on rank 0, which alone gets them. Every function is collective. The watch can stop the
// work, but nothing of it is saved.
#pragma once

#include "operator/block_matrix.hpp"
#include "support/watch.hpp"

namespace fnls {

/// LAPACK takes minutes at this size, and its time grows with the cube.
inline constexpr Index most_points_for_spectra = 5000;

/// Returns all 2M eigenvalues of P⁻¹R, or of R for "none". The matrix is built by applying the PC itself to R's
/// columns. LAPACK gets its complex M × M form if it has one, and even and odd fields apart if it keeps them apart.
Field preconditioned_spectrum(BlockMatrix& block, PC pc, Watch& watch);

/// Returns the M eigenvalues of T, rising.
Reals toeplitz_spectrum(BlockMatrix& block, Watch& watch);

/// Returns a PC of this name, which reads -pc_omega and -pc_circulant. It costs nothing until it is used.
PcHandle named_preconditioner(MPI_Comm comm, const std::string& name);

}  // namespace fnls
