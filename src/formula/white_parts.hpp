// Taking white() out of a formula of the fields. Such a formula is its drift plus a part that is linear in the noises.
#pragma once

#include "formula/field_formula.hpp"

namespace fnls {

/// Throws bad_input unless the structure shows that the formulas are linear in white().
void require_linear_in_white(const FieldFormula& formula);
/// Returns the formulas with zero for each white().
FieldFormula drift_of(const FieldFormula& formula);
/// Returns the formulas less their drift.
FieldFormula noise_of(const FieldFormula& formula);
/// Whether a white() reaches a result through no filter and no integral, and so fills every wavenumber.
bool has_unfiltered_white(const FieldFormula& formula);

}  // namespace fnls
