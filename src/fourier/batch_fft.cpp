#include "fourier/batch_fft.hpp"

#include <fftw3.h>

#include <cmath>

#include "fourier/tiles.hpp"
#include "support/errors.hpp"

namespace fnls {
namespace {

fftw_complex* raw(Complex* values) { return reinterpret_cast<fftw_complex*>(values); }

/// The input and the output of a batch of this many numbers together fill a first-level cache of 32 KiB.
constexpr Index numbers_in_cache = 1024;

Index rows_in_cache(Index length, Index most_rows) {
  Index rows = 1;
  while (2 * rows <= most_rows && 2 * rows * length <= numbers_in_cache) rows *= 2;
  return rows;
}

}  // namespace

BatchFft::BatchFft(const FourierContext& context, Index length, Index most_rows)
    : length_(length),
      rows_(rows_in_cache(length, most_rows)),
      pitch_(odd_cache_lines(length)),
      flops_(static_cast<double>(rows_) * fft_flops(length)),
      forward_(plan(context, FFTW_FORWARD)),
      backward_(plan(context, FFTW_BACKWARD)) {}

Plan BatchFft::plan(const FourierContext& context, int sign) const {
  Field from = make_rows(rows_), to = make_rows(rows_);
  const fftw_iodim64 along{length_, 1, 1};
  const fftw_iodim64 across{rows_, pitch_, pitch_};
  return context.planner().serial([&](unsigned effort) {
    return fftw_plan_guru64_dft(1, &along, 1, &across, raw(from.data()), raw(to.data()), sign,
                                effort | FFTW_DESTROY_INPUT);
  });
}

void BatchFft::execute(const Plan& plan, Complex* from, Complex* to) const {
  fftw_execute_dft(plan.get(), raw(from), raw(to));
  check(PetscLogFlops(flops_));
}

}  // namespace fnls
