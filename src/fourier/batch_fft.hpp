#pragma once

#include "fourier/context.hpp"

namespace fnls {

/// Serial, unnormalised FFTs of as many contiguous rows as stay in the innermost cache. This is FFTW's quickest case,
/// and it is also quick to plan.
class BatchFft {
 public:
  /// Collective. rows() will be a power of two, and at most `most_rows`.
  BatchFft(const FourierContext& context, Index length, Index most_rows);

  Index length() const { return length_; }
  Index rows() const { return rows_; }
  /// The distance between rows. It leaves room to round the length up to whole tiles.
  Index pitch() const { return pitch_; }
  Field make_rows(Index count) const { return Field(count * pitch_); }

  /// Both arguments are rows of arrays from make_rows(), and do not overlap. The input may be destroyed.
  void forward(Complex* from, Complex* to) const { execute(forward_, from, to); }
  void backward(Complex* from, Complex* to) const { execute(backward_, from, to); }

 private:
  Plan plan(const FourierContext& context, int sign) const;
  void execute(const Plan& plan, Complex* from, Complex* to) const;

  Index length_, rows_, pitch_;
  double flops_;
  Plan forward_, backward_;
};

}  // namespace fnls
