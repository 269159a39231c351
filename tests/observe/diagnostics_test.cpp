// Masses, moments, energies and angular momenta against closed forms.
#include "observe/measured_level.hpp"

namespace fnls {
namespace {

/// A Gaussian of height 1 with a carrier wave. Its density has the standard deviations `width`.
struct Packet {
  int dimension;
  Point centre{0.6, -0.4, 0.3};
  Point width{0.9, 0.8, 0.85};
  Point wavenumber{0.5, 0.7, -0.3};

  Complex operator()(const Point& x) const {
    Complex exponent;
    for (int a = 0; a < dimension; ++a)
      exponent += Complex(-std::pow((x[a] - centre[a]) / (2 * width[a]), 2), wavenumber[a] * x[a]);
    return std::exp(exponent);
  }

  double mass() const {
    double product = 1;
    for (int a = 0; a < dimension; ++a) product *= std::sqrt(2 * pi) * width[a];
    return product;
  }
};

class GaussianPacket : public testing::TestWithParam<std::tuple<int, const char*>> {
 protected:
  /// The box is not centred on the origin, from which the moments count.
  Problem problem() const {
    const std::vector<std::vector<Index>> grids{{613}, {47, 43}, {41, 39, 37}};
    Problem problem = free_problem(grids[packet.dimension - 1], 0, std::get<1>(GetParam()));
    problem.domain = {-7, 7.6};
    return problem;
  }

  const Packet packet{std::get<0>(GetParam())};
};

INSTANTIATE_TEST_SUITE_P(Diagnostics, GaussianPacket,
                         testing::Combine(testing::Values(1, 2, 3), testing::Values("zero", "periodic")));

TEST_P(GaussianPacket, HasItsMassAndMoments) {
  const ComponentRecord found = MeasuredLevel(problem(), {packet}).record.of[0];
  EXPECT_NEAR(found.mass / packet.mass(), 1, 1e-10);
  for (int a = 0; a < packet.dimension; ++a) {
    EXPECT_NEAR(found.centre_of_mass[a], packet.centre[a], 1e-10);
    EXPECT_NEAR(found.width[a], packet.width[a], 1e-10);
    EXPECT_NEAR(found.momentum[a] / packet.mass(), packet.wavenumber[a], 1e-10);
  }
  for (int a = 0; a < 3; ++a) {
    const int b = (a + 1) % 3;
    const int c = (a + 2) % 3;
    const bool plane_exists = b < packet.dimension && c < packet.dimension;
    const double orbital = packet.centre[b] * packet.wavenumber[c] - packet.centre[c] * packet.wavenumber[b];
    EXPECT_NEAR(found.angular_momentum[a] / packet.mass(), plane_exists ? orbital : 0, 1e-7) << a;
  }
}

TEST_P(GaussianPacket, HasItsEnergiesInTwoComponents) {
  Problem coupled = problem();
  coupled.gamma = 0.7;
  coupled.rho = 1.3;
  coupled.beta = 0.4;
  coupled.potential = [](const Point& x, double /*t*/) { return x[0] * x[0]; };
  coupled.steady_potential = true;
  const Energies found =
      MeasuredLevel(coupled, {packet, [&](const Point& x) { return 2.0 * packet(x); }}).record.energy;

  const double total_mass = 5 * packet.mass();
  double mean_square_wavenumber = 0;
  for (int a = 0; a < packet.dimension; ++a)
    mean_square_wavenumber += std::pow(packet.wavenumber[a], 2) + std::pow(2 * packet.width[a], -2);
  const double mean_square_x = std::pow(packet.centre[0], 2) + std::pow(packet.width[0], 2);
  const double squared_density = packet.mass() / std::pow(std::sqrt(2.0), packet.dimension);
  EXPECT_NEAR(found.kinetic / total_mass, 0.7 * mean_square_wavenumber, 1e-9);
  EXPECT_NEAR(found.potential / total_mass, mean_square_x, 1e-9);
  EXPECT_NEAR(found.nonlinear / squared_density, -1.3 / 2 * (1 + 16 + 2 * 0.4 * 4), 1e-9);
}

TEST(Diagnostics, FindThePeaksOnAnyRank) {
  Problem problem = free_problem({29, 9}, 7.5, "zero");
  problem.beta = 0.5;
  const auto bump = [](const Point& x) { return Complex(0, 2) * std::exp(-std::pow(x[0] - 6, 2) - x[1] * x[1]); };
  const Record record = MeasuredLevel(problem, {bump, plane_wave(1)}).record;
  EXPECT_NEAR(record.of[0].peak_density, 4, 1e-14);
  EXPECT_NEAR(record.of[1].peak_density, 1, 1e-14);
  EXPECT_NEAR(record.peak_effective_density, 4.5, 1e-14);
}

TEST(Diagnostics, CountTheHighestThirdOfEachAxisAsUnresolved) {
  const auto waves = [](const Point& x) {
    return 3.0 * plane_wave(9, 6)(x) + 2.0 * plane_wave(-11, 0)(x) + plane_wave(0, 8)(x);
  };
  const Record record = MeasuredLevel(free_problem({30, 21}, pi, "periodic"), {waves}).record;
  EXPECT_NEAR(record.of[0].unresolved, 5.0 / 14, 1e-13);
}

TEST(Diagnostics, CountAMarginAlongEachWall) {
  // Two points of 49 and one of 29 lie in the twentieth at each end.
  Problem problem = free_problem({49, 29}, 10, "zero");
  EXPECT_NEAR(MeasuredLevel(problem, {plane_wave(0)}).record.of[0].near_walls, 1 - 45.0 / 49 * 27 / 29, 1e-13);
  // An eighth of this layer holds one point of the first axis, and none of the second.
  problem.absorb_width = 4;
  EXPECT_NEAR(MeasuredLevel(problem, {plane_wave(0)}).record.of[0].near_walls, 2.0 / 49, 1e-13);
  EXPECT_EQ(MeasuredLevel(free_problem({49, 29}, 10, "periodic"), {plane_wave(0)}).record.of[0].near_walls, 0);
}

TEST(Diagnostics, CompareTheFieldAtTheWallsWithItsPeak) {
  const Grid grid(PETSC_COMM_WORLD, axes_of({19, 9}, {-5, 5}));
  const Field u = grid.sample([](const Point& x) { return 3 * std::exp(-std::abs(x[0]) - std::abs(x[1] - 1)); });
  EXPECT_NEAR(share_at_walls(grid, u), std::exp(-3), 1e-15);
}

TEST(Diagnostics, OfAnEmptyComponentAreZero) {
  const auto nothing = [](const Point& /*x*/) { return 0.0; };
  const ComponentRecord empty = MeasuredLevel(free_problem({31}, 5, "zero"), {bell, nothing}).record.of[1];
  EXPECT_EQ(empty.mass, 0);
  EXPECT_EQ(empty.centre_of_mass[0], 0);
  EXPECT_EQ(empty.width[0], 0);
  EXPECT_EQ(empty.unresolved, 0);
}

TEST(AngularMomentum, OfAVortexIsItsWindingTimesItsMass) {
  const auto vortex = [](const Point& x) {
    const Complex z(x[0], -x[1]);
    return z * z * std::exp(-std::norm(z) / 2);
  };
  Problem problem = free_problem({59, 301}, 7, "zero");
  for (const double rotation : {0.0, 0.3}) {
    problem.rotation = rotation;
    const Record record = MeasuredLevel(problem, {vortex}).record;
    EXPECT_NEAR(record.of[0].mass, 2 * pi, 1e-12);
    EXPECT_NEAR(record.of[0].angular_momentum[2], -4 * pi, 1e-6);
    EXPECT_NEAR(record.energy.rotation, rotation * 4 * pi, 1e-9);
  }
}

/// Returns the central difference of order 16 of a whole field, with the neighbours on both sides.
Complex derivative(const Grid& grid, const Field& u, const MultiIndex& j, int a) {
  Complex sum;
  for (int m = -8; m <= 8; ++m) {
    MultiIndex neighbour = j;
    neighbour[a] = grid.axis(a).wrapped(j[a] + m);
    if (m == 0 || neighbour[a] < 0 || neighbour[a] >= grid.axis(a).points) continue;
    const double weight =
        -std::pow(-1, m) * std::pow(std::tgamma(9), 2) / (m * std::tgamma(9 - m) * std::tgamma(9 + m));
    sum += weight * u[grid.natural(neighbour)];
  }
  return sum / grid.axis(a).spacing();
}

TEST(AngularMomentum, EqualsItsDefinitionWhereAxesAreShorterThanTheDifference) {
  for (const std::vector<Index>& sizes : {std::vector<Index>{3, 5}, {21, 10}, {5, 11, 4}, {13, 3, 9}}) {
    for (const bool periodic : {false, true}) {
      const Grid grid(PETSC_COMM_WORLD, axes_of(sizes, {-1, 2}, periodic));
      const Field u = random_field(grid.points(), 5);
      Point expected{};
      for (Index natural = 0; natural < grid.points(); ++natural) {
        const MultiIndex j = multi_index(grid, natural);
        const Point r = grid.point(j);
        Point current{};
        for (int a = 0; a < grid.dimension(); ++a)
          current[a] = (std::conj(u[natural]) * derivative(grid, u, j, a)).imag();
        expected[0] += r[1] * current[2] - r[2] * current[1];
        expected[1] += r[2] * current[0] - r[0] * current[2];
        expected[2] += r[0] * current[1] - r[1] * current[0];
      }
      Point found = AngularMomentum(grid).of(my_part(grid, u));
      reduce(grid.comm(), found, MPI_SUM);
      for (int a = 0; a < 3; ++a) EXPECT_NEAR(found[a], expected[a], 1e-11) << sizes[0] << " " << periodic;
    }
  }
}

}  // namespace
}  // namespace fnls
