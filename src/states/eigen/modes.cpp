#include "states/eigen/modes.hpp"

#include <numeric>

#include "states/eigen/eigen_search.hpp"

namespace fnls {
namespace {

/// Below all real parts, the rotation apart.
double floor_of_spectrum(const Linearisation& linear) {
  const Equation& equation = linear.equation();
  double lowest = 1e300;
  for (std::size_t c = 0; c < equation.components.size(); ++c) {
    const MediumAndShape* around = equation.laplacian(c).medium_and_shape();
    for (Index j = 0; j < linear.points(); ++j) {
      if (around != nullptr && around->weight[j] == 0) continue;
      const Complex w = linear.local_term()[c][j];
      const double bottom = linear.ladder().bottom(c) * (around != nullptr ? std::pow(around->weight[j], 2) : 1);
      lowest = std::min(lowest, w.real() + bottom);
    }
  }
  return -global_max(equation.comm(), -lowest) - equation.bounds().mixing;
}

/// Fits the preconditioner to a field like the lowest mode, and returns how far that lies above the floor.
double prepare(Linearisation& linear, double floor, Field& smooth) {
  Field rough(smooth.size());
  linear.mu.assign(linear.groups(), floor);
  double height = 0;
  for (int pass = 0; pass < 8; ++pass) {
    linear.move_to(smooth.data(), Equation::Terms::linear);
    height = linear.prepare();
    for (int repeat = 0; repeat < 2; ++repeat) {
      set_scaled(2 * linear.size(), 1 / linear.norm(smooth.data()), parts(smooth.data()), parts(rough.data()));
      linear.precondition(rough.data(), smooth.data());
    }
  }
  linear.mu.assign(linear.groups(), 0);
  return height;
}

bool keeps_real(Linearisation& linear) {
  Field field(linear.size());
  fill_with_noise(linear.equation(), 0, true, field.data());
  linear.apply(field.data(), field.data());
  const double whole = linear.norm(field.data());
  for (Complex& value : field) value.real(0);
  return linear.norm(field.data()) <= 1e-14 * whole;
}

/// To mass 1, and real and positive where the modulus is largest.
void normalise(const Linearisation& linear, Field& mode) {
  MPI_Comm comm = linear.equation().comm();
  double peak = 0;
  for (const Complex value : mode) peak = std::max(peak, std::norm(value));
  peak = global_max(comm, peak);
  const Grid& grid = linear.equation().grid;
  std::array<double, 3> last{-1, 0, 0};  // of equal peaks, so that all rank counts choose alike
  for (Index k = 0; k < linear.size(); ++k) {
    if (std::norm(mode[k]) < (1 - 1e-5) * peak) continue;
    const Index place = grid.natural(grid.index_of(k % linear.points())) - k / linear.points() * grid.points();
    last = std::max(last, {static_cast<double>(place) + linear.all_points(), mode[k].real(), mode[k].imag()});
  }
  Complex there = last[0] == global_max(comm, last[0]) ? Complex(last[1], last[2]) : 0;
  reduce(comm, there, MPI_SUM);
  const Complex factor = std::conj(there) / (std::abs(there) * linear.norm(mode.data()) * std::sqrt(grid.cell()));
  for (Complex& value : mode) value *= factor;
}

}  // namespace

Modes find_modes(Linearisation& linear, std::size_t count) {
  const Equation& equation = linear.equation();
  Field field(linear.size(), 1);
  confine(equation, field.data());
  linear.move_to(field.data(), Equation::Terms::linear);
  // From further down, the distances of complex levels follow their real parts better.
  const double imaginary = equation.bounds().imaginary, floor = floor_of_spectrum(linear) - imaginary;
  const double height = prepare(linear, floor, field);
  const bool hermitian = equation.linear_part_is_hermitian();
  EigenSearch search(linear, keeps_real(linear) ? EigenSearch::Of::real_matrix : EigenSearch::Of::matrix,
                     floor - height / 4, height, hermitian);

  std::vector<std::size_t> order;
  const auto sort = [&] {
    const Field& values = search.values();
    order.resize(values.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(),
              [&](std::size_t a, std::size_t b) { return values[a].real() < values[b].real(); });
    for (auto first = order.begin(), last = first; first != order.end(); first = last) {
      last = std::find_if(first, order.end(),
                          [&](std::size_t k) { return (values[k] - values[*first]).real() > 1e-7 * height; });
      std::stable_sort(first, last, [&](std::size_t a, std::size_t b) { return values[a].imag() > values[b].imag(); });
    }
  };
  const auto bound = [&] {
    sort();
    linear.watch().activity = text("the eigensolver, with ", std::min(order.size(), count), " of ", count, " modes");
    return order.size() < count ? 1e200 : search.values()[order[count - 1]].real();
  };
  search.find({[](Complex level) { return level.real(); }, bound, count});
  sort();
  if (order.size() < count)
    throw solve_failed("-modes ", count, ": only ", order.size(), " can be found; use a finer -grid");

  Modes modes;
  for (std::size_t k = 0; k < count; ++k) {
    const Complex level = modes.levels.emplace_back(search.values()[order[k]]);
    Field& mode = modes.fields.emplace_back(search.vector(order[k]));
    normalise(linear, mode);
    linear.apply(mode.data(), field.data(), level);
    modes.residual = std::max(modes.residual,
                              linear.norm(field.data()) / linear.norm(mode.data()) / std::abs(level - floor + height));
  }
  std::tie(modes.solves, modes.krylov_iterations) = std::pair(search.solves, search.krylov_iterations);
  return modes;
}

}  // namespace fnls
