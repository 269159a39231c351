#include "equation/coupling.hpp"

namespace fnls {
namespace {

/// sum += factor · u
FNLS_VECTORISED void add_multiple(Index n, Complex factor, const double* u, double* sum) {
  const double a = factor.real(), b = factor.imag();
#pragma omp simd
  for (Index j = 0; j < n; ++j) {
    const double re = u[2 * j], im = u[2 * j + 1];
    sum[2 * j] += a * re - b * im;
    sum[2 * j + 1] += a * im + b * re;
  }
}

Coupling::Matrix product(std::size_t n, const Coupling::Matrix& a, const Coupling::Matrix& b, Complex factor) {
  Coupling::Matrix result{};
  for (std::size_t k = 0; k < n * n; ++k)
    add_multiple(static_cast<Index>(n), factor * a[k], parts(&b[k % n * n]), parts(&result[k / n * n]));
  return result;
}

}  // namespace

Coupling::Coupling(const Problem& problem, std::size_t components) : size_(components) {
  const auto& rows = problem.coupling;
  if (rows.empty()) return;
  for (std::size_t k = 0; k < size_; ++k) {
    for (std::size_t l = 0; l < size_; ++l)
      kappa_[k * size_ + l] = rows.size() > 1 ? rows[k][l] : k + 1 == l || l + 1 == k ? rows[0][0] : 0;
  }
  for (std::size_t k = 0; k < size_; ++k) {
    double sum = 0;
    for (std::size_t l = 0; l < size_; ++l) {
      const Complex entry = (*this)(k, l), mirrored = std::conj((*this)(l, k));
      sum += std::max(std::abs(entry), std::abs(mirrored));
      hermitian_ &= std::abs(entry - mirrored) <= 1e-15 * std::abs(entry);
      mixes_ |= k != l && entry != 0.0;
    }
    norm_ = std::max(norm_, sum);
  }
  mixed_.resize(size_ * Densities::longest);
}

void Coupling::add(const Level& level, std::size_t c, Complex factor, Index first, Index count, Complex* sum) const {
  for (std::size_t l = 0; l < size_; ++l) {
    if ((*this)(c, l) != 0.0)
      add_multiple(count, -factor * (*this)(c, l), parts(level[l].u.data() + first), parts(sum));
  }
}

double Coupling::energy(const Level& level) const {
  double sum = 0;
  std::array<Complex, Densities::longest> coupled;
  in_stretches(static_cast<Index>(level[0].u.size()), Densities::longest, [&](Index first, Index count) {
    for (std::size_t c = 0; c < size_; ++c) {
      coupled.fill(0);
      add(level, c, 1, first, count, coupled.data());
      sum += dot(2 * count, parts(&level[c].u[first]), parts(coupled.data()));
    }
  });
  return sum;
}

// A series for a fraction of the time, which is then doubled as often as it takes. It allocates nothing.
Coupling::Matrix Coupling::flow_over(double time) const {
  const int doublings = std::abs(time) * norm_ > 0.25 ? std::ilogb(time * norm_) + 3 : 0;
  Matrix flow{};
  for (int term = 13; term >= 1; --term) {
    flow = product(size_, kappa_, flow, Complex(0, std::ldexp(time, -doublings) / term));
    for (std::size_t k = 0; k < size_; ++k) flow[k * size_ + k] += 1;
  }
  for (int k = 0; k < doublings; ++k) flow = product(size_, flow, flow, 1);
  return flow;
}

void Coupling::apply(const Matrix& flow, const Densities::Starts& from, Index count,
                     const std::array<Complex*, most_components>& to) {
  for (std::size_t k = 0; k < size_; ++k) {
    Complex* const sum = &mixed_[k * Densities::longest];
    std::fill_n(parts(sum), 2 * count, 0.0);
    for (std::size_t l = 0; l < size_; ++l) {
      if (flow[k * size_ + l] != 0.0) add_multiple(count, flow[k * size_ + l], parts(from[l]), parts(sum));
    }
  }
  for (std::size_t k = 0; k < size_; ++k) std::copy_n(&mixed_[k * Densities::longest], count, to[k]);
}

}  // namespace fnls
