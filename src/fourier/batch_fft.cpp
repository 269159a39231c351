#include "fourier/batch_fft.hpp"

#include <fftw3-mpi.h>

#include <cmath>

#include "support/errors.hpp"
#include "support/profiling.hpp"

namespace fnls {
namespace {

fftw_complex* raw(Field& field) { return reinterpret_cast<fftw_complex*>(field.data()); }

unsigned flags_for(PlanEffort effort) {
  if (effort == PlanEffort::estimate) return FFTW_ESTIMATE;
  return effort == PlanEffort::measure ? FFTW_MEASURE : FFTW_PATIENT;
}

}  // namespace

BatchFft::BatchFft(const FourierContext& context, Index length, Index rows)
    : length_(length),
      rows_(rows),
      pitch_(round_up(length, 4) | 4),  // an odd number of cache lines, so that rows do not share cache sets
      flops_(5.0 * rows * length * std::log2(length)),
      space_(rows * pitch_),
      forward_(plan(context, FFTW_FORWARD)),
      backward_(plan(context, FFTW_BACKWARD)) {
  std::fill(space_.begin(), space_.end(), 0.0);
}

BatchFft::Plan BatchFft::plan(const FourierContext& context, int sign) {
  const Timed timed(Event::planning);
  Field spectrum = make_spectrum();
  const fftw_iodim64 along{length_, 1, 1};
  const fftw_iodim64 across{rows_, pitch_, pitch_};
  const auto make = [&] {
    return Plan(fftw_plan_guru64_dft(1, &along, 1, &across, raw(space_), raw(spectrum), sign,
                                     flags_for(context.effort()) | FFTW_DESTROY_INPUT),
                fftw_destroy_plan);
  };
  // One rank measures and the others copy its choice: a rank with a slower plan would hold up all of them.
  if (context.effort() != PlanEffort::estimate) {
    if (rank_of(context.comm()) == 0) make();
    fftw_mpi_broadcast_wisdom(context.comm());
  }
  Plan result = make();
  if (!result) throw solve_failed("FFTW could not plan a transform of length ", length_);
  return result;
}

void BatchFft::execute(const Plan& plan, Field& from, Field& to) const {
  fftw_execute_dft(plan.get(), raw(from), raw(to));
  check(PetscLogFlops(flops_));
}

void BatchFft::forward(Field& spectrum) { execute(forward_, space_, spectrum); }
void BatchFft::backward(Field& spectrum) { execute(backward_, spectrum, space_); }

}  // namespace fnls
