// Hypergeometric functions of real arguments. Each gives NaN where it has no real value, or where it cannot be computed
// accurately.
#pragma once

namespace fnls {

/// Kummer's function 1F1(a; b; x).
double hyp1f1(double a, double b, double x);
/// Gauss's function 2F1(a, b; c; x). Beyond x = 1 it is real only if it is a polynomial.
double hyp2f1(double a, double b, double c, double x);

}  // namespace fnls
