// Which sources the searches for states can take. Each function throws bad_input with the reason and a remedy, and
// needs no grid.
#pragma once

#include "support/standard.hpp"

namespace fnls {

class SourceStructure;

/// Refuses a -source that depends on t or has noise. `option` names the kind of search.
void require_steady_source(const Problem& problem, const std::string& option);
/// Whether the problem has a -source that reaches beyond a point.
bool has_nonlocal_source(const Problem& problem);
/// Refuses a -source whose action on a perturbation with an angular number is not known.
void require_source_for_stability(const Problem& problem);
/// Refuses a -source that does not come from an energy which a descent can minimise.
void require_source_with_energy(const SourceStructure& source);
/// Refuses a -source that is not linear over the complex numbers.
void require_linear_source(const SourceStructure& source, const std::string& option = "-modes");

}  // namespace fnls
