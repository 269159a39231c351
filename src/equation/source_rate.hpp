#pragma once

#include "equation/field_evaluator.hpp"

namespace fnls {

/// Collective. Returns a formula for how fast a source can change a small disturbance at each point: for each
/// component, the most by which its derivative multiplies a change of modulus 1 in all fields. A derivative or a filter
/// counts with the largest modulus of its symbol, and with the coefficients of that same point. `sibling` holds those
/// operators.
FieldFormula rate_formula(const FieldFormula& source, const FieldEvaluator& sibling, const Grid& grid);

/// Returns about by what factor halving the spacing raises the rate of a problem's source. It is 1 without operators.
double rise_of_source_rate(const Problem& problem);

}  // namespace fnls
