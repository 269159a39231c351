// V(x, t), for all components or for each.
#include "equation/potential.hpp"

#include <cstring>
#include <list>

#include "equation/coefficients.hpp"
#include "equation/term.hpp"
#include "support/errors.hpp"

namespace fnls {
namespace {

constexpr double too_large = 1e100;

struct Extent {
  double highest = 0, size = 0;  // both at least 0; the size is NaN if any value is
};

/// Positive doubles are ordered like their bits, with NaN last, and the maximum of integers vectorises far better.
FNLS_VECTORISED Extent extent_of(Index n, const double* values) {
  std::int64_t highest = 0, size = 0;
  for (Index j = 0; j < n; ++j) {
    std::int64_t bits = 0;
    std::memcpy(&bits, &values[j], sizeof bits);
    highest = std::max(highest, bits);
    size = std::max(size, bits & INT64_MAX);
  }
  Extent extent;
  std::memcpy(&extent.highest, &highest, sizeof highest);
  std::memcpy(&extent.size, &size, sizeof size);
  return extent;
}

using Function = decltype(Problem::potential);

GridPotential::Values point_by_point(const Function& potential, const Grid& grid) {
  return [potential, &grid](double time, double* real, double* imaginary) {
    grid.for_each_point([&](Index local, const MultiIndex& j) {
      const Complex value = potential(grid.point(j), time);
      real[local] = value.real();
      imaginary[local] = value.imag();
    });
    return true;
  };
}

/// One function's values.
class Table {
 public:
  Table(const Function& potential, const Problem& problem, const Grid& grid)
      : grid_(grid), shape_(problem.shape), real_(grid.local_points()), imaginary_(real_.size()) {
    const auto* whole = potential.target<GridPotential>();
    values_ = whole != nullptr ? whole->on(grid) : point_by_point(potential, grid);
    evaluate();
    if (problem.steady_potential) values_ = nullptr;
    if (problem.steady_potential && !complex_) imaginary_ = Reals();
  }

  void move_to(double time) {
    if (std::exchange(time_, time) != time) evaluate();
  }

  void add(const Densities& n, LocalTerm& sum) const {
    add_scaled(n.count, 1, &real_[n.first], sum.real.data());
    if (complex_) add_scaled(n.count, 1, &imaginary_[n.first], sum.imaginary.data());
  }

  double energy(std::size_t c, const Densities& n) const { return dot(n.count, &real_[n.first], n.own(c)); }

  double highest = 0, largest_imaginary = 0;

 private:
  void evaluate() {
    std::array<double, 2> largest{};
    collectively(grid_.comm(), [&] {
      complex_ = values_(time_, real_.data(), imaginary_.data());
      const auto measure = [&] {
        const Extent real = extent_of(grid_.local_points(), real_.data());
        largest = {real.highest, complex_ ? extent_of(grid_.local_points(), imaginary_.data()).size : 0};
        return real.size < too_large && largest[1] < too_large;
      };
      if (measure()) return;
      clear_or_refuse();
      measure();
    });
    complex_ = largest[1] > 0;
    reduce(grid_.comm(), largest, MPI_MAX);
    highest = largest[0];
    largest_imaginary = largest[1];
  }

  /// Outside a shape there is no field, so V need have no value.
  void clear_or_refuse() {
    grid_.for_each_point([&](Index local, const MultiIndex& j) {
      if (std::abs(real_[local]) < too_large && (!complex_ || std::abs(imaginary_[local]) < too_large)) return;
      if (shape_ && shape_(grid_.point(j)) >= 0) return void(real_[local] = imaginary_[local] = 0);
      throw bad_input("-potential is not finite at ", grid_.describe(grid_.point(j)), ", t = ", time_,
                      "; smooth it there, or choose a grid that avoids the point");
    });
  }

  const Grid& grid_;
  decltype(Problem::shape) shape_;
  GridPotential::Values values_;
  double time_ = 0;
  Reals real_, imaginary_;
  /// On this rank, at this time. Otherwise `imaginary_` means nothing.
  bool complex_ = false;
};

class Potential : public Term {
 public:
  Potential(const Problem& problem, const Grid& grid, std::size_t components) : of_(components) {
    steady = problem.steady_potential;
    Table* shared = nullptr;
    for (std::size_t c = 0; c < components; ++c) {
      const bool own = !problem.components.empty() && problem.components[c].potential;
      if (!own && shared == nullptr && problem.potential)
        shared = &tables_.emplace_back(problem.potential, problem, grid);
      of_[c] = own ? &tables_.emplace_back(problem.components[c].potential, problem, grid) : shared;
    }
    note_bounds();
  }

  void move_to(double time) override {
    for (Table& table : tables_) table.move_to(time);
    note_bounds();
  }

  void add(std::size_t c, const Densities& n, LocalTerm& sum) const override {
    if (of_[c] != nullptr) of_[c]->add(n, sum);
  }

  double energy(const Densities& now, const Densities& before) const override {
    double sum = 0;
    for (std::size_t c = 0; c < of_.size(); ++c) {
      if (of_[c] != nullptr)
        sum += &now == &before ? of_[c]->energy(c, now) : (of_[c]->energy(c, now) + of_[c]->energy(c, before)) / 2;
    }
    return sum;
  }

 private:
  void note_bounds() {
    highest = largest_imaginary = 0;
    for (const Table& table : tables_) {
      highest = std::max(highest, table.highest);
      largest_imaginary = std::max(largest_imaginary, table.largest_imaginary);
    }
  }

  std::list<Table> tables_;
  std::vector<const Table*> of_;  // each component's, or null
};

}  // namespace

std::unique_ptr<Term> potential_term(const Problem& problem, const Grid& grid, std::size_t components) {
  return has(problem, &Component::potential) ? std::make_unique<Potential>(problem, grid, components) : nullptr;
}

}  // namespace fnls
