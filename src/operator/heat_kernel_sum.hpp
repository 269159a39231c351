#pragma once

#include "operator/stencil.hpp"

namespace fnls {

/// The stencil's column in 2D and 3D, from λ^s = λ/Γ(1-s) ∫ e^{-tλ} t^{-s} dt with s = α/2 and λ = Σ_axes p(ξ)/h².
/// For each t the integrand is a sum of products of 1D heat kernels, so nothing aliases and no rank needs another.
Reals heat_kernel_sum(const Stencil& stencil, const Grid& grid);

}  // namespace fnls
