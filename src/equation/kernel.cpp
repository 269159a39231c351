#include "equation/kernel.hpp"

#include "support/errors.hpp"

namespace fnls {
namespace {

/// A real response has the transform σ(-k) = conj σ(k).
void require_real_response(const Symbol& kernel, const Grid& grid) {
  for (int sample = 1; sample <= 32; ++sample) {
    Point k{};
    for (int a = 0; a < grid.dimension(); ++a)
      k[a] = std::pow(std::sin(sample * (1.0 + 0.7 * a)), 5) / grid.axis(a).spacing();
    const Complex ahead = kernel(k), behind = kernel({-k[0], -k[1], -k[2]});
    if (!(std::abs(ahead - std::conj(behind)) > 1e-10 * std::abs(ahead) + 1e-200)) continue;
    throw bad_input(
        "-kernel is not the Fourier transform of a real response, as its value at -k is not the conjugate of ",
        "that at k; correct it, and put any complex factor into -nonlinearity");
  }
}

}  // namespace

Kernel::Kernel(const Problem& problem, const Grid& grid, Transform& transform)
    : beta_(problem.beta),
      transform_(transform),
      table_(table_of(problem.kernel, "-kernel", grid, transform)),
      convolved_(grid.local_points()),
      total_(convolved_.size()) {
  collectively(grid.comm(), [&] { require_real_response(problem.kernel, grid); });
}

void Kernel::respond(Level& level, const Level& other) {
  const auto points = static_cast<Index>(convolved_.size());
  for (std::size_t c = 0; c < level.size(); ++c) {
    const double *u = parts(level[c].u.data()), *v = parts(other[c].u.data());
    const auto density = [&](Index first, Index count, Complex* to) {
      for (Index j = first; j < first + count; ++j) to[j - first] = u[2 * j] * v[2 * j] + u[2 * j + 1] * v[2 * j + 1];
    };
    transform_.apply(TransformInput(std::cref(density)), convolved_.data(), [&](Complex* entries, Index row) {
      table_.multiply(row, transform_.row_length(), transform_.normalisation(), entries);
    });
    Reals& response = level[c].response;
    response.resize(points);
    for (Index j = 0; j < points; ++j) total_[j] = (c > 0 ? total_[j] : 0) + (response[j] = convolved_[j].real());
  }
  for (std::size_t c = 0; level.size() > 1 && c < level.size(); ++c)
    set_sum(points, 1 - beta_, level[c].response.data(), beta_, total_.data(), level[c].response.data());
}

}  // namespace fnls
