#include "observe/bands.hpp"

#include <numeric>

#include "observe/measured_level.hpp"

namespace fnls {
namespace {

double total(const Bands& bands) { return std::accumulate(bands.begin(), bands.end(), 0.0); }

BandAnalyser::Powers powers_of(const Problem& problem, const Function& function) {
  MeasuredLevel measured(problem, {function});
  return BandAnalyser(measured.equation.laplacian(), has_physical_walls(problem)).measure(measured.level[0].u.data());
}

TEST(SerialBands, AreFourToAnOctaveBelowTheHighestFrequency) {
  const std::size_t count = Bands().size();
  EXPECT_DOUBLE_EQ(band_frequency(count - 1), pi * 15 / 16);
  for (std::size_t band = 4; band < count; ++band) EXPECT_DOUBLE_EQ(band_frequency(band), 2 * band_frequency(band - 4));
}

TEST(Bands, AddUpToTheFieldsPower) {
  for (const std::vector<Index>& sizes : {std::vector<Index>{211}, {13, 22}, {7, 6, 5}}) {
    for (const char* boundary : {"zero", "periodic"}) {
      Equation equation(PETSC_COMM_WORLD, free_problem(sizes, 3, boundary), 1, PlanEffort::estimate);
      const Field whole = random_field(equation.grid.points(), 3);
      double power = 0;
      for (const Complex value : whole) power += std::norm(value);
      const Field mine = my_part(equation.grid, whole);
      EXPECT_NEAR(total(BandAnalyser(equation.laplacian(), false).measure(mine.data()).field) / power, 1, 1e-12);
    }
  }
}

TEST(Bands, HoldAWaveByItsLeastResolvedAxis) {
  const Problem problem = free_problem({90, 35}, pi, "periodic");
  for (const auto& [k_x, k_y] : {std::pair(1, 0), {-13, 2}, {13, -10}, {44, 3}}) {
    const Bands bands = powers_of(problem, plane_wave(k_x, k_y)).field;
    const auto band = static_cast<std::size_t>(std::max_element(bands.begin(), bands.end()) - bands.begin());
    const double frequency = 2 * pi * std::max(std::abs(k_x) / 90.0, std::abs(k_y) / 35.0);
    EXPECT_NEAR(bands[band], 90 * 35, 1e-8);
    EXPECT_NEAR(frequency / band_frequency(band), 1, 1.0 / 9) << k_x;
  }
}

// The table of the stencil's error has bins that are up to 1.6% wide, and that error goes as ξ⁴ or ξ⁶ here.
TEST(Bands, GiveTheErrorOfTheStencilOnAWave) {
  const double h = 2 * pi / 101;
  for (const double alpha : {2.0, 1.2}) {
    for (const int order : {2, 4}) {
      for (const double k : {3, 19}) {
        Problem problem = free_problem({101}, pi, "periodic");
        problem.alpha = alpha;
        problem.gamma = 0.6;
        problem.space_order = order;
        const double of_order_2 = 2 - 2 * std::cos(k * h);
        const double second_difference = order == 2 ? of_order_2 : of_order_2 + of_order_2 * of_order_2 / 12;
        const double error = 0.6 * (std::pow(k, alpha) - std::pow(second_difference / (h * h), alpha / 2));
        const double found = std::sqrt(total(powers_of(problem, plane_wave(k)).dispersion) / 101);
        EXPECT_NEAR(found / error, 1, 0.06) << alpha << " " << order << " " << k;
      }
    }
  }
}

TEST(Bands, AddTheErrorsOfTheAxesOfARieszOperator) {
  Problem problem = free_problem({41, 30}, pi, "periodic");
  problem.riesz = {0.9, 1.8};
  problem.gamma = 0.6;
  problem.space_order = 2;
  const auto missed = [](double k, double points, double alpha) {
    return std::pow(k, alpha) - std::pow(points / pi * std::sin(k * pi / points), alpha);
  };
  const double error = 0.6 * (missed(7, 41, 0.9) + missed(3, 30, 1.8));
  EXPECT_NEAR(std::sqrt(total(powers_of(problem, plane_wave(7, 3)).dispersion) / (41 * 30)) / error, 1, 0.06);
}

/// Returns the stencil's error that the bands find on a standing wave between walls, divided by the true one.
double found_over_true_error(double k, bool fit_walls) {
  Problem problem = free_problem({399}, pi / 2, "zero");
  problem.space_order = 2;
  problem.fit_walls = fit_walls;
  const BandAnalyser::Powers powers = powers_of(problem, [&](const Point& x) { return std::cos(k * x[0]); });
  const double h = pi / 400;
  const double error = k * k - std::pow(2 / h * std::sin(k * h / 2), 2);
  double dispersion = 0;
  for (std::size_t band = 0; band < powers.field.size(); ++band) {
    const bool is_empty = powers.field[band] < 1e-16 * total(powers.field);
    if (!is_empty) dispersion += powers.dispersion[band];
  }
  return std::sqrt(dispersion / total(powers.field)) / error;
}

TEST(Bands, LeaveOutTheKinkAtAPhysicalWall) {
  EXPECT_GT(found_over_true_error(5, false), 100);
  EXPECT_LT(found_over_true_error(5, true), 2);  // What passes the window is about the true error of so long a wave.
  EXPECT_NEAR(found_over_true_error(25, true), 1, 0.2);
}

}  // namespace
}  // namespace fnls
