#include "fourier/multipliers.hpp"

#include "harness/dense.hpp"

namespace fnls {
namespace {

TEST(SerialMultipliers, AnEvenRowIsReadFromItsFirstHalf) {
  for (Index n = 1; n < 24; ++n) {
    for (const Index kept : {n / 2 + 1, n}) {
      const Field z = random_field(n, 1), a = random_field(kept, 2);
      Field product = z;
      multiply_even(n, product.data(), a.data(), kept);
      for (Index j = 0; j < n; ++j) EXPECT_LT(std::abs(product[j] - z[j] * a[j < kept ? j : n - j]), 1e-14) << n;
    }
  }
}

}  // namespace
}  // namespace fnls
