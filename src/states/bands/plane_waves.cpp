#include "states/bands/plane_waves.hpp"

#include "states/eigen/lobpcg.hpp"
#include "support/lapack.hpp"

namespace fnls {
namespace {

/// The basis begins with at least this many waves, and two more for each level. LAPACK takes well under a millisecond
/// for them, and they usually spare the corrections.
constexpr Index fewest_waves = 16;
/// With more waves than this, a ModeSearch is quicker.
constexpr Index most_waves = 512;
/// The basis and its image may each hold this many numbers, which take 64 MB.
constexpr Index most_numbers = Index{1} << 22U;
/// The waves reach beyond the last wanted one by this multiple of the range of the terms beside K. With 1, the waves
/// that are left out would only just lie above the wanted levels.
constexpr double reach_over_range = 1.25;
/// There is room for this many corrections of each level.
constexpr Index most_rounds = 12;
/// This many levels beyond the wanted ones are watched, and one more for every two that are wanted.
constexpr Index fewest_guards = 4;
/// The error of a level may exceed its estimate by this factor.
constexpr double estimate_margin = 4;
/// The goal for that estimate, as a share of the energies in the basis. It sees only the right eigenvector, so it must
/// be stricter where the left one differs.
constexpr double hermitian_tolerance = 1e-14, general_tolerance = 1e-17;
/// Real parts that differ by less than this share of those energies count as equal.
constexpr double equal_real_parts = 1e-11;

struct Wave {
  /// The real part of its symbol.
  double energy;
  std::size_t component;
  /// The periods that it has along each axis, from 0 to one less than the points.
  MultiIndex periods;
};

/// Returns all waves of the grid by rising energy.
std::vector<Wave> sorted_waves(const Equation& equation) {
  const Grid& grid = equation.grid;
  std::vector<Wave> waves;
  for (std::size_t c = 0; c < equation.components.size(); ++c) {
    grid.for_each_point([&](Index /*local*/, const MultiIndex& j) {
      Point k{};
      for (int a = 0; a < grid.dimension(); ++a)
        k[a] = 2 * pi * static_cast<double>(j[a]) / (grid.axis(a).upper - grid.axis(a).lower);
      waves.push_back({equation.laplacian(c).dispersion()(k).real(), c, j});
    });
  }
  std::stable_sort(waves.begin(), waves.end(), [](const Wave& a, const Wave& b) { return a.energy < b.energy; });
  return waves;
}

/// Returns how many of the waves a basis for this many levels must begin with.
Index waves_needed(const Linearisation& linear, const std::vector<Wave>& waves, Index count) {
  double lowest = huge;
  double highest = -huge;
  for (const Field& component : linear.local_term()) {
    for (const Complex w : component) {
      lowest = std::min(lowest, w.real());
      highest = std::max(highest, w.real());
    }
  }
  const Bounds bounds = linear.equation().bounds();
  double range = highest - lowest + 2 * (bounds.imaginary + bounds.mixing + bounds.derivatives);
  const double last = waves[count - 1].energy;
  if (const MediumAndShape* medium = linear.equation().laplacian().medium_and_shape())
    range = (range + (medium->highest - medium->lowest) * std::abs(last)) / medium->lowest;
  const double limit = last + reach_over_range * range;
  const auto beyond = std::find_if(waves.begin(), waves.end(), [&](const Wave& wave) { return wave.energy > limit; });
  return std::min(std::max<Index>(beyond - waves.begin(), fewest_waves + 2 * count), linear.size());
}

/// One search, with a basis that begins with a given number of waves.
class PlaneWaveSearch {
 public:
  static Index watched_levels(Index count, Index first_size) {
    return std::min(first_size, count + fewest_guards + count / 2);
  }
  /// The last columns are room for the watched Ritz vectors.
  static Index columns(const Linearisation& linear, Index count, Index first_size) {
    const Index watched = watched_levels(count, first_size);
    return std::min(first_size + most_rounds * watched, linear.size()) + watched;
  }

  PlaneWaveSearch(const EigenOperator& h, const std::vector<Wave>& waves, Index count, Index first_size,
                  PlaneWaveRoom& room)
      : h_(h),
        linear_(h.linear()),
        medium_(linear_.equation().laplacian().medium_and_shape()),
        count_(count),
        watched_(watched_levels(count, first_size)),
        capacity_(columns(linear_, count, first_size) - watched_),
        basis_(room.basis.value()),
        images_(room.images.value()) {
    const double first_left_out = waves[std::min(first_size, linear_.size() - 1)].energy;
    energies_ = first_left_out - waves.front().energy;
    if (first_size < linear_.size()) make_preconditioner(waves[count - 1].energy, first_left_out);
    write_waves(waves, first_size);
    extend(medium_ != nullptr ? orthonormalise(h_.comm(), basis_, 0, first_size) : first_size);
  }

  std::optional<Modes> run() {
    while (size() >= watched_) {
      find_ritz_pairs();
      const std::vector<Field> corrections = size() < linear_.size() ? needed_corrections() : std::vector<Field>();
      if (corrections.empty()) return ritz_modes();
      const Index offered = std::min(static_cast<Index>(corrections.size()), capacity_ - size());
      for (Index k = 0; k < offered; ++k) basis_.write(size() + k, corrections[k].data());
      const Index added = orthonormalise(h_.comm(), basis_, size(), offered);
      if (added == 0) break;
      extend(added);
    }
    return std::nullopt;
  }

 private:
  Index size() const { return projected_.rows; }

  /// On the waves that are left out, H - level is nearly K less the energy of the last wanted wave.
  void make_preconditioner(double last_wanted, double first_left_out) {
    Equation& equation = linear_.equation();
    for (std::size_t c = 0; c < linear_.fields(); ++c) {
      const auto inverse = [&](const Point& k) {
        const Complex symbol = equation.laplacian(c).dispersion()(k);
        return 1.0 / Complex(std::max(symbol.real(), first_left_out) - last_wanted, symbol.imag());
      };
      inverses_.push_back(table_of(inverse, "-dispersion", equation.grid, equation.transform()));
    }
  }

  /// In a medium a, K sees √a u. So it is that product which consists of few waves.
  void divide_by_medium(Complex* field) const {
    for (Index j = 0; medium_ != nullptr && j < linear_.points(); ++j) field[j] /= medium_->weight[j];
  }

  void precondition(std::size_t c, Complex* field) const {
    Transform& transform = linear_.equation().transform();
    divide_by_medium(field);
    transform.apply(field, field, [&](Complex* entries, Index row) {
      inverses_[c].multiply(row, transform.row_length(), transform.normalisation(), entries);
    });
    divide_by_medium(field);
  }

  void write_waves(const std::vector<Wave>& waves, Index count) {
    const Grid& grid = linear_.equation().grid;
    std::vector<Field> roots_of_unity(grid.dimension());
    for (int a = 0; a < grid.dimension(); ++a) {
      const Index points = grid.axis(a).points;
      for (Index j = 0; j < points; ++j) roots_of_unity[a].push_back(std::polar(1.0, 2 * pi * j / points));
    }
    const double amplitude = 1 / std::sqrt(static_cast<double>(grid.points()));
    for (Index k = 0; k < count; ++k) {
      Field stack(linear_.size());
      Complex* const field = stack.data() + waves[k].component * linear_.points();
      grid.for_each_point([&](Index local, const MultiIndex& j) {
        field[local] = amplitude;
        for (int a = 0; a < grid.dimension(); ++a)
          field[local] *= roots_of_unity[a][waves[k].periods[a] * j[a] % grid.axis(a).points];
      });
      divide_by_medium(field);
      basis_.write(k, stack.data());
    }
  }

  /// Takes the next columns of the basis into the projected matrix.
  void extend(Index count) {
    const Index known = size();
    const StackBlock::Range added{known, count};
    basis_.map(
        added, [&](const Complex* in, Complex* out) { h_.apply(in, out); }, images_);
    const SmallMatrix new_columns = basis_.products(known + count, images_, added);
    const SmallMatrix new_rows = h_.hermitian() || known == 0 ? new_columns : images_.products(known, basis_, added);
    SmallMatrix matrix(known + count, known + count);
    for (Index k = 0; k < known; ++k) {
      for (Index j = 0; j < known; ++j) matrix(j, k) = projected_(j, k);
      for (Index j = 0; j < count; ++j) matrix(known + j, k) = std::conj(new_rows(k, j));
    }
    std::copy(new_columns.entries.begin(), new_columns.entries.end(), &matrix(0, known));
    projected_ = std::move(matrix);
  }

  /// Finds the watched levels, and puts their vectors and the images of those behind the basis.
  void find_ritz_pairs() {
    SmallMatrix vectors = projected_;
    const auto n = static_cast<int>(size());
    const Field values = h_.hermitian() ? lowest_eigenpairs(n, vectors.entries, static_cast<int>(watched_))
                                        : eigenpairs(n, vectors.entries, false);
    const std::vector<std::size_t> order = order_of_levels(values, equal_real_parts * energies_);
    SmallMatrix coefficients(size(), watched_);
    levels_.clear();
    for (Index k = 0; k < watched_; ++k) {
      levels_.push_back(values[order[k]]);
      std::copy_n(&vectors(0, static_cast<Index>(order[k])), size(), &coefficients(0, k));
    }
    basis_.combine(coefficients, size());
    images_.combine(coefficients, size());
  }

  /// Returns the preconditioned residuals of the wanted levels that have not converged, and of the guards that may yet
  /// sink among those.
  std::vector<Field> needed_corrections() const {
    const double tolerance = (h_.hermitian() ? hermitian_tolerance : general_tolerance) * energies_;
    std::vector<Field> corrections;
    Field residual(linear_.size());
    Field vector(linear_.size());
    for (Index k = 0; k < watched_; ++k) {
      images_.read(size() + k, residual.data());
      basis_.read(size() + k, vector.data());
      for (Index j = 0; j < linear_.size(); ++j) residual[j] -= levels_[k] * vector[j];
      Field correction = residual;
      for (std::size_t c = 0; c < linear_.fields(); ++c) precondition(c, correction.data() + c * linear_.points());
      // This is how far the rest of the grid moves the level, to second order.
      const double error = std::abs(linear_.product(residual.data(), correction.data()));
      const bool matters = k < count_ || levels_[k].real() - estimate_margin * error < levels_[count_ - 1].real();
      if (matters && !(error <= tolerance)) corrections.push_back(std::move(correction));
    }
    return corrections;
  }

  Modes ritz_modes() const {
    Modes modes;
    modes.levels.assign(levels_.begin(), levels_.begin() + count_);
    modes.fields.assign(count_, Field(linear_.size()));
    for (Index k = 0; k < count_; ++k) basis_.read(size() + k, modes.fields[k].data());
    return modes;
  }

  const EigenOperator& h_;
  Linearisation& linear_;
  const MediumAndShape* medium_;
  /// The wanted levels, those with their guards, and the most vectors that the basis may have.
  Index count_, watched_, capacity_;
  /// The range of the energies of the first basis.
  double energies_ = 0;
  std::vector<SymbolTable> inverses_;
  StackBlock& basis_;
  StackBlock& images_;
  /// The matrix of H on the basis.
  SmallMatrix projected_{0, 0};
  std::vector<Complex> levels_;
};

}  // namespace

std::optional<Modes> modes_by_plane_waves(Linearisation& linear, Index count, bool hermitian, PlaneWaveRoom& room) {
  linear.move_to(Field(linear.size()).data(), Equation::Terms::linear);
  const EigenOperator h(linear, EigenOperator::Kind::complex_matrix, hermitian);
  const std::vector<Wave> waves = sorted_waves(linear.equation());
  // If the corrections do not get there, a tiny cell can still take all its waves.
  for (const Index first_size : {waves_needed(linear, waves, count), linear.size()}) {
    const Index columns = PlaneWaveSearch::columns(linear, count, first_size);
    if (first_size > most_waves || columns * linear.size() > most_numbers) break;
    if (columns > room.columns) {
      room.columns = columns;
      room.basis.emplace(h, columns);
      room.images.emplace(h, columns);
    }
    std::optional<Modes> modes = PlaneWaveSearch(h, waves, count, first_size, room).run();
    if (modes) return modes;
  }
  return std::nullopt;
}

}  // namespace fnls
