// The C library's sine does not vectorise. So this finds the angles on a stretch of points, and then takes the shortest
// series that is exact for the largest of them.
#include "fourier/turn_phase.hpp"

#include "fourier/pack.hpp"

namespace fnls {
namespace {

/// A series of the sine and the cosine with this many terms is exact to rounding up to this angle.
struct SeriesLength {
  int terms;
  double reach;
};
/// The next term stays below 3e-17 in double precision, and below 2e-9 in single. The last entry reaches π/2, and
/// serves for any angle: half of that is reduced to within ±π/2, and the formulas for a double angle follow.
constexpr std::array<SeriesLength, 5> lengths_in_double{{{2, 1.6e-4}, {4, 0.032}, {6, 0.22}, {8, 0.62}, {11, pi / 2}}};
constexpr std::array<SeriesLength, 5> lengths_in_single{{{2, 0.014}, {3, 0.1}, {4, 0.3}, {5, 0.6}, {7, pi / 2}}};
template <class Real>
constexpr auto lengths = std::is_same_v<Real, float> ? lengths_in_single : lengths_in_double;
constexpr std::size_t for_any_angle = lengths_in_double.size() - 1;
constexpr int most_terms = lengths_in_double.back().terms;

/// The Taylor coefficients (-1)^⌊k/2⌋ / k!, of the cosine for even k and of the sine for odd k.
constexpr auto trigonometric_series = [] {
  std::array<double, 2 * most_terms + 1> coefficients{1};
  for (int k = 1; k <= 2 * most_terms; ++k) coefficients[k] = coefficients[k - 1] / (k % 2 == 0 ? -k : k);
  return coefficients;
}();

/// The angles of this many points stay in the innermost cache.
constexpr Index longest_stretch = 256;
/// The loops take a multiple of this many numbers, which fill two of the widest packs.
template <class Real>
constexpr Index granule = 2 * (64 / sizeof(std::complex<Real>));

/// Some points that are turned together. Their count is a multiple of the granule.
template <class Real>
struct Stretch {
  Index count;
  const std::complex<Real>* from;
  std::complex<Real>* to;
};

/// Turns a stretch by the series of this entry of the table.
template <std::size_t Entry, class Pack, class Real>
[[gnu::always_inline]] inline void turn_by_series(const Stretch<Real>& stretch, const Real* angles, double factor) {
  using Vector = typename Pack::Vector;
  constexpr int terms = lengths<Real>[Entry].terms;
  constexpr bool doubles_angle = Entry == for_any_angle;
  const auto [count, from, to] = stretch;
  const auto size = static_cast<Real>(factor);
  std::array<Real, 2 * terms + 1> c{};
  for (int k = 0; k <= 2 * terms; ++k) c[k] = static_cast<Real>(trigonometric_series[k] * (doubles_angle ? 1 : factor));
  for (Index j = 0; j < count; j += 2 * Pack::size) {
    Vector x;
    std::memcpy(&x, angles + j, sizeof x);
    const Vector square = x * x;
    Vector sine = c[2 * terms - 1] - Vector{};
    Vector cosine = doubles_angle ? c[2 * terms] * square + c[2 * terms - 2] : c[2 * terms - 2] - Vector{};
#pragma GCC unroll 11
    for (int k = terms - 2; k >= 0; --k) {
      sine = sine * square + c[2 * k + 1];
      cosine = cosine * square + c[2 * k];
    }
    sine *= x;
    const Vector re = doubles_angle ? size - 2 * size * sine * sine : cosine;
    const Vector im = doubles_angle ? 2 * size * sine * cosine : sine;
    const auto [a, b] = Pack::load_split(from + j);
    Pack::store_split({a * re - b * im, a * im + b * re}, to + j);
  }
}

/// Calls turn_by_series() with the shortest series, from this entry of the table on, that reaches the largest angle.
template <std::size_t Entry, class Pack, class Real>
[[gnu::always_inline]] inline void turn_within(double largest, const Stretch<Real>& stretch, const Real* angles,
                                               double factor) {
  if constexpr (Entry != for_any_angle) {
    if (largest >= lengths<Real>[Entry].reach) return turn_within<Entry + 1, Pack>(largest, stretch, angles, factor);
  }
  turn_by_series<Entry, Pack>(stretch, angles, factor);
}

/// Turns a stretch. angle(j) gives the angle at a point in double precision, and quick_angles(j, x) writes those of a
/// Split in the precision of the field, which only does for small ones.
template <class Pack, class Real, class Angle, class QuickAngles>
[[gnu::always_inline]] inline void turn_stretch(const Stretch<Real>& stretch, double factor, const Angle& angle,
                                                const QuickAngles& quick_angles) {
  using Vector = typename Pack::Vector;
  constexpr Index step = 2 * Pack::size;
  alignas(64) std::array<Real, longest_stretch> angles;
  Vector highest{};
  Vector lowest{};
  for (Index j = 0; j < stretch.count; j += step) {
    Vector x;
    quick_angles(j, x);
    highest = x > highest ? x : highest;
    lowest = x < lowest ? x : lowest;
    std::memcpy(&angles[j], &x, sizeof x);
  }
  highest = -lowest > highest ? -lowest : highest;
  Real largest = 0;
  for (Index k = 0; k < step; ++k) largest = std::max(largest, highest[k]);

  if (largest >= lengths<Real>[for_any_angle - 1].reach) {
#pragma omp simd
    for (Index j = 0; j < stretch.count; ++j) {
      const double turns = angle(j) * (1 / (2 * pi));
      angles[j] = static_cast<Real>(pi * (turns - std::nearbyint(turns)));
    }
    // These are now half angles between -π/2 and π/2. This puts them into the order of a pack's split parts.
    for (Index j = 0; j < stretch.count; j += step) {
      const Vector x = Pack::load_for_split(&angles[j]);
      std::memcpy(&angles[j], &x, sizeof x);
    }
  }
  turn_within<0, Pack>(largest, stretch, angles.data(), factor);
}

// GCC may leave a generic lambda out of line despite `flatten`, and it then lacks the clone's vector instructions.
template <class Real>
FNLS_VECTORISED void turn_by_rate(const Stretch<Real>& stretch, const double* rate, double time, double factor) {
  const auto angle = [=](Index j) { return -time * rate[j]; };
  with_packs<Real>([&](auto pack) __attribute__((always_inline)) {
    using Pack = decltype(pack);
    turn_stretch<Pack>(
        stretch, factor, angle, [=](Index j, typename Pack::Vector & x) __attribute__((always_inline)) {
          std::array<Real, 2 * Pack::size> angles;
#pragma omp simd
          for (Index k = 0; k < 2 * Pack::size; ++k) angles[k] = static_cast<Real>(angle(j + k));
          x = Pack::load_for_split(angles.data());
        });
  });
}

template <class Real>
FNLS_VECTORISED void turn_by_density(const Stretch<Real>& stretch, double coefficient, double factor) {
  const std::complex<Real>* const from = stretch.from;
  const auto angle = [=](Index j) { return coefficient * squared_modulus(parts(from), j); };
  // The square of a float may be out of range, so each of its two factors takes a root of the coefficient.
  const auto root = static_cast<Real>(std::sqrt(std::abs(coefficient)));
  const auto rest = static_cast<Real>(root > 0 ? coefficient / root : 0);
  with_packs<Real>([&](auto pack) __attribute__((always_inline)) {
    using Pack = decltype(pack);
    turn_stretch<Pack>(
        stretch, factor, angle, [=](Index j, typename Pack::Vector & x) __attribute__((always_inline)) {
          const auto [a, b] = Pack::load_split(from + j);
          x = (root * a * a + root * b * b) * rest;
        });
  });
}

/// Calls turn(first, stretch) on all points but the last few, which do not fill a granule. Returns how many it has
/// done.
template <class Real, class Turn>
Index turn_whole_granules(Index n, const std::complex<Real>* from, std::complex<Real>* to, const Turn& turn) {
  const Index whole = n - n % granule<Real>;
  in_stretches(whole, longest_stretch, [&](Index first, Index count) {
    turn(first, Stretch<Real>{count, from + first, to + first});
  });
  return whole;
}

/// Calls turn(stretch) on less than a granule of points, which are padded with zeros.
template <class Real, class Turn>
void turn_padded(Index n, const std::complex<Real>* from, std::complex<Real>* to, const Turn& turn) {
  std::array<std::complex<Real>, granule<Real>> padded{};
  std::copy_n(from, n, padded.data());
  turn(Stretch<Real>{granule<Real>, padded.data(), padded.data()});
  std::copy_n(padded.data(), n, to);
}

}  // namespace

template <class Real>
void turn_phase(Index n, const std::complex<Real>* from, const double* rate, double time, double factor,
                std::complex<Real>* to) {
  const Index done = turn_whole_granules(n, from, to, [&](Index first, const Stretch<Real>& stretch) {
    turn_by_rate(stretch, rate + first, time, factor);
  });
  if (done == n) return;
  std::array<double, granule<Real>> last_rates{};
  std::copy(rate + done, rate + n, last_rates.data());
  turn_padded(n - done, from + done, to + done,
              [&](const Stretch<Real>& stretch) { turn_by_rate(stretch, last_rates.data(), time, factor); });
}

template <class Real>
void turn_phase_by_density(Index n, const std::complex<Real>* from, double coefficient, double factor,
                           std::complex<Real>* to) {
  const auto turn = [&](const Stretch<Real>& stretch) { turn_by_density(stretch, coefficient, factor); };
  const Index done =
      turn_whole_granules(n, from, to, [&](Index /*first*/, const Stretch<Real>& stretch) { turn(stretch); });
  if (done < n) turn_padded(n - done, from + done, to + done, turn);
}

template void turn_phase(Index, const Complex*, const double*, double, double, Complex*);
template void turn_phase(Index, const SingleComplex*, const double*, double, double, SingleComplex*);
template void turn_phase_by_density(Index, const Complex*, double, double, Complex*);
template void turn_phase_by_density(Index, const SingleComplex*, double, double, SingleComplex*);

}  // namespace fnls
