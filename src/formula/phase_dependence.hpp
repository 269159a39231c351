#pragma once

#include "formula/field_formula.hpp"

namespace fnls {

/// Whether the structure shows that component c enters the formulas only through |u_c|, apart from one factor u_c of
/// its own result. That result is then W u_c, and neither W nor any other result changes with the phase of u_c, even if
/// that phase varies from point to point.
bool sees_only_density(const FieldFormula& formula, std::size_t c);

}  // namespace fnls
