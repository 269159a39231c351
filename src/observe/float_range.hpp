// The sizes of field that single precision can hold.
#pragma once

#include "observe/diagnostics.hpp"
#include "support/errors.hpp"

namespace fnls {

/// A peak between this and its reciprocal leaves a float room for sums over the grid, and for rounding errors.
inline constexpr double least_peak_in_float = 1e-20;
/// A smaller amplitude may be lost. Floats end near 1e-38, and a spectrum is scaled down by the number of points on its
/// way back.
inline constexpr double least_amplitude_in_float = 1e-9 * least_peak_in_float;

/// Whether a field with this peak of |u| is too faint or too strong for single precision. A field of zeros is neither.
inline bool is_beyond_float(double peak) {
  return peak > 1 / least_peak_in_float || (peak > 0 && peak < least_peak_in_float);
}

/// Whether the peak lies in the middle half of that range of exponents, so that the field has room to grow or decay.
inline bool is_well_within_float(double peak) { return peak > 0 && !is_beyond_float(peak * peak); }

/// Collective. Throws bad_input if the peak of a component is beyond the range.
void require_range_of_float(const Grid& grid, const Level& level);

/// Returns why a step has failed. That is the error's own message, unless the record shows that a field in single
/// precision has left the range, which explains whatever the step has made of it.
std::string cause_of_failure(const Problem& problem, const Record& record, const Error& error);

}  // namespace fnls
