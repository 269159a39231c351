#include "fourier/turn_phase.hpp"

#include "fourier/pack.hpp"
#include "harness/dense.hpp"

namespace fnls {
namespace {

TEST(SerialTurnPhase, APhaseTurnsAsByTheLibrarysSineAndCosine) {
  const Field from = random_field(1003, 1), angles = random_field(1003, 2);
  Reals rate(from.size());
  std::transform(angles.begin(), angles.end(), rate.begin(), [](Complex z) { return std::sin(9 * z.real()); });
  for (const double time : {0.0, 1e-9, 1.5e-4, -0.031, 0.21, 0.61, -3.2, 700.0, 1e30}) {
    Field to(from.size());
    turn_phase(1003, from.data(), rate.data(), time, 0.5, to.data());
    for (std::size_t j = 0; j < to.size(); ++j) {
      EXPECT_NEAR(std::abs(to[j] / from[j]), 0.5, 1e-15);
      EXPECT_LT(std::abs(to[j] / from[j] - std::polar(0.5, -time * rate[j])), 5e-16 * (1 + std::abs(time)));
    }
  }
}

TEST(SerialTurnPhase, APhaseInSinglePrecisionIsGoodToRoundingForAnyAngle) {
  const Field angles = random_field(1003, 2);
  Reals rate(angles.size());
  std::transform(angles.begin(), angles.end(), rate.begin(), [](Complex z) { return std::sin(9 * z.real()); });
  for (const double time : {0.0139, -0.099, 0.299, 0.599, -3.2, 1e6}) {
    Numbers<float> z(rate.size(), 1);
    turn_phase(1003, z.data(), rate.data(), time, 1, z.data());
    for (std::size_t j = 0; j < z.size(); ++j)
      EXPECT_LT(std::abs(Complex(z[j]) - std::polar(1.0, -time * rate[j])), time < 1 && time > -1 ? 1e-7 : 6e-7);
  }
}

/// Returns the largest relative error of turn_phase_by_density() on a field of this size, whose largest angle is given.
template <class Real>
double error_of_turn_by_density(double size, double angle) {
  const Field random = random_field(1003, 1);
  Numbers<Real> from(random.size());
  double peak = 0;
  for (std::size_t j = 0; j < from.size(); ++j) {
    from[j] = std::complex<Real>(size * random[j]);
    peak = std::max(peak, std::norm(Complex(from[j])));
  }
  Numbers<Real> to(from.size());
  turn_phase_by_density(1003, from.data(), angle / peak, 0.5, to.data());
  double error = 0;
  for (std::size_t j = 0; j < from.size(); ++j) {
    const Complex z = from[j];
    const double of_point = std::abs(Complex(to[j]) / z - std::polar(0.5, angle / peak * std::norm(z)));
    if (!(of_point <= error)) error = of_point;
  }
  return error;
}

TEST(SerialTurnPhase, APhaseTurnsByTheDensityOfAFieldOfAnySizeWithPacksOfEitherWidth) {
  const bool usual_width = wide_packs;
  for (const bool wide : {false, true}) {
    wide_packs = wide;
    for (const double size : {1e-20, 1.0, 1e20}) {
      for (const double angle : {0.0, 1.5e-4, -0.0139, 0.031, -0.099, 0.21, 0.299, -0.599, 3.2, -700.0}) {
        EXPECT_LT(error_of_turn_by_density<double>(size, angle), 5e-16 * (1 + std::abs(angle))) << angle;
        EXPECT_LT(error_of_turn_by_density<float>(size, angle), 2e-7 * (1 + std::abs(angle))) << angle;
      }
    }
  }
  wide_packs = usual_width;
}

}  // namespace
}  // namespace fnls
