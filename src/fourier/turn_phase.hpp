// Turns of the phase by an angle for each point. The templates exist for float and double.
#pragma once

#include "support/array.hpp"

namespace fnls {

/// to = factor · exp(-i · time · rate) · from. `to` may be `from`.
template <class Real>
void turn_phase(Index n, const std::complex<Real>* from, const double* rate, double time, double factor,
                std::complex<Real>* to);

/// to = factor · exp(i · coefficient · |from|²) · from. `to` may be `from`.
template <class Real>
void turn_phase_by_density(Index n, const std::complex<Real>* from, double coefficient, double factor,
                           std::complex<Real>* to);

}  // namespace fnls
