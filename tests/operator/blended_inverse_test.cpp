#include "operator/blended_inverse.hpp"

#include "harness/dense.hpp"

namespace fnls {
namespace {

using Form = BlendedInverse::Form;

/// A BlendedInverse whose operator A is a dense K, on a line of points that does not divide among the ranks.
class BlendedInverseTest : public testing::Test {
 protected:
  static constexpr Index points = 53;
  static constexpr double ratio = 4;

  /// Writes a profile, given as a function of the point's index in natural order.
  void set_profile(BlendedInverse& blend, const std::function<double(Index)>& profile) {
    profile_ = profile;
    grid().for_each_point([&](Index local, const MultiIndex& j) { blend.profile()[local] = profile(j[0]); });
  }

  Field blended(BlendedInverse& blend, const Field& b, Complex offset, Complex slope, double scale) {
    const auto solve_constant = [&](Complex shift, Complex* values) {
      const Field whole = whole_of(grid(), Field(values, values + grid().local_points()));
      const Field solution = my_part(grid(), solve(shift + scale * k_, whole));
      std::copy(solution.begin(), solution.end(), values);
    };
    const auto apply = [&](const Complex* in, Complex* out) { blend.apply(in, out, offset, slope, solve_constant); };
    return applied(grid(), apply, b);
  }

  Matrix shifted(Complex offset, Complex slope, double scale) const {
    return diagonal_matrix(points, [&](Index j) { return offset + slope * profile_(j); }) + scale * k_;
  }

  const Grid& grid() const { return equation_.grid; }

  /// A harmonic trap that rises from 1 to about 1000.
  static double trap(Index j) { return 1 + 1.5 * std::pow(j - 26, 2); }

 private:
  Equation equation_{PETSC_COMM_WORLD, problem_on({points}, 1.5), 1, PlanEffort::estimate};
  Matrix k_ = dense_laplacian(equation_);
  std::function<double(Index)> profile_;
};

double real_product(const Field& a, const Field& b) {
  return dot(2 * static_cast<Index>(a.size()), parts(a.data()), parts(b.data()));
}

TEST_F(BlendedInverseTest, IsExactForAShiftThatIsConstantAtANode) {
  const Field b = random_field(points, 1);
  for (const Form form : {Form::interpolating, Form::symmetric}) {
    for (const double value : {1.0, 16.0}) {
      BlendedInverse blend(grid(), form, ratio);
      set_profile(blend, [=](Index) { return value; });
      blend.place_nodes();
      const Field expected = solve(shifted(imaginary_unit, 0.3, 1), b);
      EXPECT_LT(relative_error(blended(blend, b, imaginary_unit, 0.3, 1), expected), 1e-12) << value;
    }
  }
}

TEST_F(BlendedInverseTest, TheInterpolatingFormIsExactWithoutTheOperator) {
  BlendedInverse blend(grid(), Form::interpolating, ratio);
  set_profile(blend, [](Index j) { return trap(j) - 5; });  // partly below the first node
  blend.place_nodes();
  const Field b = random_field(points, 2);
  EXPECT_LT(relative_error(blended(blend, b, imaginary_unit, 2, 0), solve(shifted(imaginary_unit, 2, 0), b)), 1e-13);
}

TEST_F(BlendedInverseTest, TwoValuesTakeTwoShiftsAndEachSideGoesToItsOwn) {
  const auto jump = [](Index j) { return j < 20 ? 1.0 : 100.0; };
  BlendedInverse blend(grid(), Form::interpolating, ratio);
  set_profile(blend, jump);
  blend.place_nodes_at_extremes();
  EXPECT_EQ(blend.shifts(), 2);

  const Field b = random_field(points, 3);
  const Field actual = blended(blend, b, 0, imaginary_unit, 1);
  Field expected(points);
  for (const double value : {1.0, 100.0}) {
    const Field side = diagonal_matrix(points, [&](Index j) { return jump(j) == value ? 1 : 0; }) * b;
    const Field part = solve(shifted(value * imaginary_unit, 0, 1), side);
    for (Index j = 0; j < points; ++j) expected[j] += part[j];
  }
  EXPECT_LT(relative_error(actual, expected), 1e-12);
}

TEST_F(BlendedInverseTest, TheInterpolatingFormMakesAQuickIterationInATrap) {
  BlendedInverse blend(grid(), Form::interpolating, ratio);
  set_profile(blend, trap);
  blend.place_nodes();
  EXPECT_EQ(blend.shifts(), 6);

  const Matrix matrix = shifted(imaginary_unit, 1, 1);
  const Field b = random_field(points, 4);
  Field x(points);
  for (int iteration = 0; iteration < 20; ++iteration) {
    Field residual = matrix * x;
    for (Index j = 0; j < points; ++j) residual[j] = b[j] - residual[j];
    const Field correction = blended(blend, residual, imaginary_unit, 1, 1);
    for (Index j = 0; j < points; ++j) x[j] += correction[j];
  }
  EXPECT_LT(relative_error(x, solve(matrix, b)), 1e-6);
}

TEST_F(BlendedInverseTest, TheSymmetricFormIsSymmetricAndCloseToTheInverseInEnergy) {
  BlendedInverse blend(grid(), Form::symmetric, ratio);
  set_profile(blend, trap);
  blend.place_nodes();
  const Field a = random_field(points, 5);
  const Field b = random_field(points, 6);
  const Field of_a = blended(blend, a, 0, 1, 1);
  const Field of_b = blended(blend, b, 0, 1, 1);
  EXPECT_NEAR(real_product(a, of_b), real_product(of_a, b), 1e-13 * real_product(a, of_a));

  const double quotient = real_product(a, of_a) / real_product(a, solve(shifted(0, 1, 1), a));
  EXPECT_GT(quotient, 0.5);
  EXPECT_LT(quotient, 2);
}

}  // namespace
}  // namespace fnls
