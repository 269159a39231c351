#pragma once

#include <memory>

#include "fourier/context.hpp"

struct fftw_plan_s;  // NOLINT(readability-identifier-naming)

namespace fnls {

/// A few serial, unnormalised FFTs on contiguous rows that stay in cache: FFTW's quickest case, and quick to plan.
class BatchFft {
 public:
  /// Collective.
  BatchFft(const FourierContext& context, Index length, Index rows);

  Index length() const { return length_; }
  Index rows() const { return rows_; }
  /// The distance between rows, here and in a spectrum. It leaves room to round the length up to whole tiles.
  Index pitch() const { return pitch_; }
  Complex* row(Index r) { return space_.data() + r * pitch_; }
  Field make_spectrum() const { return Field(rows_ * pitch_); }

  void forward(Field& spectrum);
  /// Both directions may destroy their input.
  void backward(Field& spectrum);

 private:
  using Plan = std::unique_ptr<fftw_plan_s, void (*)(fftw_plan_s*)>;
  Plan plan(const FourierContext& context, int sign);
  void execute(const Plan& plan, Field& from, Field& to) const;

  Index length_, rows_, pitch_;
  double flops_;
  Field space_;
  Plan forward_, backward_;
};

}  // namespace fnls
