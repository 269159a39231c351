#include "fourier/whole_fft.hpp"

#include <fftw3.h>

#include "fourier/tiles.hpp"
#include "support/errors.hpp"

namespace fnls {
namespace {

// NOLINTNEXTLINE(cppcoreguidelines-pro-type-const-cast): FFTW has no type for an input that it keeps
fftw_complex* raw(const Complex* values) { return reinterpret_cast<fftw_complex*>(const_cast<Complex*>(values)); }

}  // namespace

WholeFft::WholeFft(const FourierContext& context, const std::vector<Extension>& extensions)
    : extension_(extensions[0]) {
  for (std::size_t a = 0; a < extensions.size(); ++a) {
    points_ *= extensions[a].size;
    length_ *= extensions[a].length;
    pitches_[a + 1] = odd_cache_lines(pitches_[a] * extensions[a].length);
  }
  extended_.resize(length_);
  spectrum_.resize(pitches_[extensions.size()]);
  forward_ = plan(context, extensions, FFTW_FORWARD);
  backward_ = plan(context, extensions, FFTW_BACKWARD);
}

Plan WholeFft::plan(const FourierContext& context, const std::vector<Extension>& extensions, int sign) {
  const bool forward = sign == FFTW_FORWARD;
  std::vector<fftw_iodim64> axes;
  Index stride = length_;
  for (std::size_t a = 0; a < extensions.size(); ++a) {
    stride /= extensions[a].length;
    axes.push_back({extensions[a].length, forward ? stride : pitches_[a], forward ? pitches_[a] : stride});
  }
  const Field& from = forward ? extended_ : spectrum_;
  const Field& to = forward ? spectrum_ : extended_;
  const unsigned input_flag = forward ? FFTW_PRESERVE_INPUT : FFTW_DESTROY_INPUT;
  return context.planner().serial([&](unsigned effort) {
    return fftw_plan_guru64_dft(static_cast<int>(axes.size()), axes.data(), 0, nullptr, raw(from.data()),
                                raw(to.data()), sign, effort | input_flag);
  });
}

/// Says whether the plans can work on a caller's array where it lies.
bool WholeFft::suits(const Complex* values) const {
  return values != nullptr && points_ == length_ && fftw_alignment_of(raw(values)[0]) == 0;
}

void WholeFft::forward(const TransformInput& in, Complex* scratch) {
  const Complex* values = in.values();
  if (!suits(values)) {
    Complex* const formed = suits(scratch) ? scratch : extended_.data();
    in.read(0, points_, formed);
    if (points_ < length_) extension_.extend(formed, points_);
    values = formed;
  }
  fftw_execute_dft(forward_->get(), raw(values), raw(spectrum_.data()));
  check(PetscLogFlops(fft_flops(length_)));
}

void WholeFft::backward(Complex* out) {
  fftw_execute_dft(backward_->get(), raw(spectrum_.data()), raw(suits(out) ? out : extended_.data()));
  check(PetscLogFlops(fft_flops(length_)));
  if (suits(out)) return;
  extension_.fold(extended_.data());
  std::copy_n(extended_.data(), points_, out);
}

}  // namespace fnls
