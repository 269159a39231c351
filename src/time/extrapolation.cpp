#include "time/extrapolation.hpp"

namespace fnls {
namespace {

FNLS_VECTORISED void set_weighted_sum(const std::array<double, 3>& weights, const std::array<const Field*, 3>& terms,
                                      Field& sum) {
  const double* a = parts(terms[0]->data());
  const double* b = parts(terms[1]->data());
  const double* c = parts(terms[2]->data());
  const double weight_a = weights[0];
  const double weight_b = weights[1];
  const double weight_c = weights[2];
  double* out = parts(sum.data());
  const std::size_t n = 2 * sum.size();
#pragma omp simd
  for (std::size_t j = 0; j < n; ++j) out[j] = weight_a * a[j] + weight_b * b[j] + weight_c * c[j];
}

}  // namespace

void Extrapolation::evaluate(double time, std::size_t component, Level& guess) const {
  std::array<double, 3> lagrange_weights{};
  for (int i = 0; i < count; ++i) {
    lagrange_weights[i] = 1;
    for (int k = 0; k < count; ++k) {
      if (k != i) lagrange_weights[i] *= (time - times[k]) / (times[i] - times[k]);
    }
  }
  for (Field FieldWithProduct::*member : {&FieldWithProduct::u, &FieldWithProduct::product}) {
    std::array<const Field*, 3> terms{};
    for (int i = 0; i < 3; ++i) {
      // A level that does not count has the weight zero. It may hold anything, so one that counts stands in for it.
      const Level& level = *levels[std::min(i, count - 1)];
      terms[i] = &(level[component].*member);
    }
    set_weighted_sum(lagrange_weights, terms, guess[component].*member);
  }
}

Extrapolation through_history(const std::vector<Level>& history, Index n) {
  const auto existing = static_cast<int>(std::min<Index>(n + 1, 3));
  return {{&history[0], &history[1], &history[2]}, {0, -1, -2}, existing};
}

}  // namespace fnls
