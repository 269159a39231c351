// f from -nonlinearity.
#pragma once

#include "formula/expression.hpp"

namespace fnls {

/// n, m, n1, n2, ...
Vocabulary nonlinear_names();
/// Of a formula in those.
std::function<Complex(const Site&)> nonlinearity_of(const Expression& formula);

}  // namespace fnls
