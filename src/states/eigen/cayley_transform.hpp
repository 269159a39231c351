#pragma once

#include "states/eigen/shifted_solves.hpp"

namespace fnls {

/// (A - shift)⁻¹ (A + shift), which takes the imaginary axis to the unit circle. Every call is collective.
class CayleyTransform {
 public:
  CayleyTransform(const EigenOperator& a, double shift);
  CayleyTransform(const CayleyTransform&) = delete;
  ~CayleyTransform();

  /// Solves as accurately as an eigensolver of this tolerance needs. Throws solve_failed if the solve fails.
  SolveCounts apply(const Complex* in, Complex* out, double tolerance);

 private:
  struct Objects;
  std::unique_ptr<Objects> objects_;
};

}  // namespace fnls
