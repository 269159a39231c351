// Writing parsed formulas in the normal form of a FieldAlgebra.
#pragma once

#include "formula/field_algebra.hpp"
#include "formula/field_formula.hpp"

namespace fnls {

/// Returns each result of a formula of the fields. Each white() becomes an unknown real function of position and time.
std::vector<FieldAlgebra::Sum> expanded(FieldAlgebra& algebra, const FieldFormula& formula);

/// Returns a symbol as a formula in the wavenumbers. One that is no formula becomes an unknown complex function of
/// them, under this name.
FieldAlgebra::Sum expanded(FieldAlgebra& algebra, const FieldFormula::Symbol& symbol, std::size_t dimension,
                           const std::string& name);

}  // namespace fnls
