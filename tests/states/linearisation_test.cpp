// F against exact states, and J against differences of F.
#include "states/newton_harness.hpp"

namespace fnls {
namespace {

/// Returns a stack of noise, which is the same on any number of ranks.
Field noise(const Equation& equation, unsigned seed) {
  Field stack;
  for (unsigned c = 0; c < equation.components.size(); ++c) {
    const Field own = my_part(equation.grid, random_field(equation.grid.points(), 100 * seed + c));
    stack.insert(stack.end(), own.begin(), own.end());
  }
  return stack;
}

Field value_at(Linearisation& linear, const Field& u) {
  Field value(u.size());
  linear.move_to(u.data());
  linear.apply(u.data(), value.data());
  return value;
}

Field derivative_at(Linearisation& linear, const Field& u, Field change) {
  linear.move_to(u.data());
  linear.differentiate();
  linear.apply(change.data(), change.data());
  return change;
}

Field plus(Field a, double factor, const Field& b) {
  for (std::size_t j = 0; j < a.size(); ++j) a[j] += factor * b[j];
  return a;
}

/// Has two components in the plane, with a potential, a coupling and a kernel.
Problem with_all_terms(const std::string& nonlinearity) {
  Problem problem;
  problem.grid = {7, 5};
  problem.domain = {-3, 3, -2, 2};
  problem.beta = 0.6;
  problem.coupling = {{0.3}};
  problem.ts_type = "rk4";
  FormulaReader reader(problem);
  problem.potential = reader.potential("x^2+y");
  problem.steady_potential = true;
  problem.kernel = reader.kernel("1/(1+k^2)");
  problem.nonlinearity = reader.nonlinearity(nonlinearity);
  problem.steady_nonlinearity = true;
  return problem;
}

TEST(Linearisation, VanishesAtAnExactSoliton) {
  Watch watch;
  NewtonSetting setting(ring_with("2*n", 255, 24), watch);
  const Field soliton = setting.sampled("sech(x)");
  setting.linear.mu = {-1};
  EXPECT_LT(NewtonSetting::distance(value_at(setting.linear, soliton), Field(soliton.size())), 1e-8);
  setting.linear.mu = {-1.5};
  EXPECT_LT(NewtonSetting::distance(value_at(setting.linear, soliton), setting.sampled("sech(x)/2")), 1e-8);
}

TEST(Linearisation, IsTheLimitOfDifferences) {
  for (const char* nonlinearity : {"n+m", "n/(1+n)+m^2", "(1+0.3i)*n*n1-n2*m"}) {
    Watch watch;
    NewtonSetting setting(with_all_terms(nonlinearity), watch, 2);
    Linearisation& linear = setting.linear;
    linear.mu = {Complex(-0.7, 0.2)};
    const Field u = noise(setting.equation, 1);
    const Field change = noise(setting.equation, 2);
    const Field derivative = derivative_at(linear, u, change);
    const auto error_for = [&](double step) {
      const Field ahead = value_at(linear, plus(u, step, change));
      const Field behind = value_at(linear, plus(u, -step, change));
      const Field quotient = plus(Field(u.size()), 1 / (2 * step), plus(ahead, -1, behind));
      return NewtonSetting::distance(quotient, derivative);
    };
    EXPECT_NEAR(error_for(2e-3) / error_for(1e-3), 4, 0.01) << nonlinearity;
    EXPECT_LT(error_for(1e-5), 1e-7) << nonlinearity;
  }
}

TEST(Linearisation, IsSymmetricExactlyIfTheTermsComeFromAnEnergy) {
  for (const auto& [nonlinearity, has_energy] : {std::pair("n+m", true), std::pair("n*m", false)}) {
    Watch watch;
    NewtonSetting setting(with_all_terms(nonlinearity), watch, 2);
    Linearisation& linear = setting.linear;
    linear.mu = {-0.7};
    const Field u = noise(setting.equation, 1);
    const Field a = noise(setting.equation, 2);
    const Field b = noise(setting.equation, 3);
    const double a_with_jb = linear.product(a.data(), derivative_at(linear, u, b).data()).real();
    const double b_with_ja = linear.product(b.data(), derivative_at(linear, u, a).data()).real();
    EXPECT_EQ(std::abs(a_with_jb - b_with_ja) < 1e-9, has_energy) << nonlinearity;
    EXPECT_EQ(has_symmetric_derivative(setting.equation, u), has_energy) << nonlinearity;
  }
}

TEST(Linearisation, TakesAChangeOfPhaseToThatOfF) {
  Watch watch;
  NewtonSetting setting(with_all_terms("n/(1+n)+m^2"), watch, 2);
  Linearisation& linear = setting.linear;
  const Field u = noise(setting.equation, 1);
  const Field expected = linear.phase_generator(0, value_at(linear, u));
  EXPECT_LT(NewtonSetting::distance(derivative_at(linear, u, linear.phase_generator(0, u)), expected), 1e-11);
}

}  // namespace
}  // namespace fnls
