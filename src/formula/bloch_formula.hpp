#pragma once

#include "formula/field_formula.hpp"

namespace fnls {

/// Whether a linear formula acts on the fields by multipliers and coefficients alone. An integral mixes Bloch waves of
/// different wavenumbers, and a conjugate turns the wavenumber round.
bool keeps_bloch_waves(const FieldFormula& formula);

/// Returns exp(-iqx) S(exp(iqx) p) as a formula of p, for a linear formula S that keeps_bloch_waves(). Each derivative
/// and filter of a field then sees the wavenumber k + q.
FieldFormula for_bloch_waves(FieldFormula formula, const Point& q);

}  // namespace fnls
