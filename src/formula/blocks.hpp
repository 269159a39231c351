// Moving values between arrays of complex numbers and the blocks that operations work on.
#pragma once

#include "formula/operations.hpp"

namespace fnls {

/// Writes the real and the imaginary parts of n numbers. A null `imaginary` drops those.
void split_into_parts(Index n, const Complex* z, double* real, double* imaginary);
/// z = values
void write_block(Index n, const Block& values, Complex* z);
/// z += factor · values
void add_block(Index n, Complex factor, const Block& values, Complex* z);
Complex sum_of_block(Index n, const Block& values);
/// Whether |Re z| + |Im z| is below the limit for all values z, which it is not for a NaN.
bool is_below(double limit, Index n, const Block& values);

}  // namespace fnls
