// A periodic problem as one cell of a lattice. Nothing here is collective.
#pragma once

#include "support/standard.hpp"

namespace fnls {

/// Throws bad_input unless the problem's source takes each Bloch wave to one of the same wavenumber.
void require_lattice_source(const Problem& problem, std::size_t components);

/// Returns the problem without its nonlinearity.
Problem linear_part_of(Problem problem);
/// Returns the linear problem that the periodic factor p of the Bloch wave exp(iqx) p solves. Its K is a dispersion.
Problem bloch_problem(const Problem& cell, const Point& q);
/// Returns the cell with half the spacing and the exact symbol, against which the errors of its levels are measured.
Problem finer_cell(Problem cell);

/// Whether the levels at q and -q are known to be the same. They are if H is a symmetric matrix, complex or not.
bool has_even_bands(const Problem& cell);

/// Returns the option whose formula does not go on across a face of the cell as it does across the opposite one, if
/// there is any.
std::optional<std::string> term_that_does_not_repeat(const Problem& cell);

}  // namespace fnls
