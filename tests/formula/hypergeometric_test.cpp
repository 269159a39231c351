// The expected values are those of mpmath, computed with 40 digits.
#include "formula/hypergeometric.hpp"

#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <vector>

namespace fnls {
namespace {

TEST(SerialHypergeometric, KummersFunctionAgreesWithMpmath) {
  const std::vector<std::array<double, 4>> cases{
      {1.25, 0.5, -0.3, 0.3986781092896708},
      {1.25, 0.5, -64.0, -0.0020982984340000756},
      {1.25, 0.5, -101.0, -0.0011707198565008548},
      {1.0, 0.5, -400.0, -0.001254717056146878},
      {1.75, 1.0, -1000000.0, -6.541562850244415e-12},
      {1.5, 0.5, -400.0, -1.5302205077744906e-171},
      {1.4999999, 0.5, -64.0, -3.6343678327658547e-10},
      {2.25, 1.5, -1000000000000.0, -1.8332645014702007e-28},
      {-2.0, -5.0, -0.4, 0.848},
      {-7.0, -69.0, -1330.5, -967345868.5134122},
      {-8.5, 29.0, -125.75, 791904.0096133337},
      {5.0, 3.5, 174.25, 1.5620761608449244e+78},
  };
  for (const auto& [a, b, x, expected] : cases)
    EXPECT_NEAR(hyp1f1(a, b, x) / expected, 1, 1e-14) << a << ", " << b << ", " << x;
}

TEST(SerialHypergeometric, GausssFunctionAgreesWithMpmathAlsoWhereItsParametersAreDegenerate) {
  const std::vector<std::array<double, 5>> cases{
      {1.25, -2.25, 0.5, 0.4, -0.4468364212631991},
      {1.25, -2.25, 0.5, 0.999, -0.2032475182760852},
      {1.25, 1.75, 4.5, 0.999999999999, 2.5141574442078363},
      {1.0, -1.5, 0.5, 0.9, -0.6087694676408835},
      {1.0, 1.5, 2.5, 0.999999999, 30.16434038551886},
      {1.00000000000005, 1.50000000000005, 2.5, 0.996, 7.409044201743525},
      {1.0, 1.5, 4.5, 0.999999, 1.7499973750796372},
      {1.5, -2.5, 0.5, 0.99, -0.004940000000000007},
      {1.49999995, -3.00000005, 0.5, 0.75, -0.2656250115882772},
      {1.25, 1.75, 4.5, 1.0, 2.5141574442188355},
      {0.5, 1.5, 1.0, -1000000.0, 0.0006366219349782863},
      {-3.0, 2.5, -4.0, 7.0, 684.046875},
  };
  for (const auto& [a, b, c, x, expected] : cases)
    EXPECT_NEAR(hyp2f1(a, b, c, x) / expected, 1, 1e-14) << a << ", " << b << ", " << c << ", " << x;
}

TEST(SerialHypergeometric, ThereIsNoValueWhereNoneIsRealOrAccurate) {
  EXPECT_TRUE(std::isnan(hyp1f1(3, 0, 1)));
  EXPECT_TRUE(std::isnan(hyp1f1(1e9, 1, 1)));
  EXPECT_TRUE(std::isnan(hyp1f1(90.5, -90.25, -50)));
  EXPECT_TRUE(std::isnan(hyp2f1(1, 1, 2, 1.5)));
  EXPECT_TRUE(std::isnan(hyp2f1(1, 1, -2, 0.5)));
  EXPECT_TRUE(std::isinf(hyp2f1(1, 1, 2, 1)));
}

}  // namespace
}  // namespace fnls
