#include "observe/bands.hpp"

#include <cstring>
#include <numeric>

namespace fnls {
namespace {

constexpr int octaves = 16, fine_bits = 6, fine_steps = octaves << fine_bits,
              steps_a_band = fine_steps / Bands().size();

/// A float's exponent and leading bits rise as its logarithm does.
int fine_step(double xi) {
  const auto share = static_cast<float>(std::abs(xi) * (1 / pi));
  std::int32_t bits = 0;
  std::memcpy(&bits, &share, sizeof bits);
  return std::clamp((bits >> (23 - fine_bits)) - ((127 - octaves) << fine_bits), 0, fine_steps - 1);
}

double frequency_of(double step) {
  const double octave = std::floor(step / (1 << fine_bits));
  return pi * std::ldexp(1 + step / (1 << fine_bits) - octave, static_cast<int>(octave) - octaves);
}

/// ξ² - p(ξ), by the terms that the stencil leaves out of a series where the difference would be lost in rounding.
double missed_by(const Stencil& stencil, double xi) {
  const Stencil finer{2, stencil.order + 16};
  return xi < 1 ? 4 * std::pow(std::sin(xi / 2), 2) * (finer.correction(xi) - stencil.correction(xi))
                : xi * xi - stencil.second_difference(xi);
}

/// Takes a multiplier smoothly to 0 at the highest frequency. A kink there would spread what it makes at a wall over
/// the box.
double taper(double xi) {
  const double square = xi * xi / (pi * pi), rest = 1 - square * square;
  return rest * rest * rest * rest;
}

}  // namespace

double band_frequency(std::size_t band) { return frequency_of((static_cast<double>(band) + 0.5) * steps_a_band); }

BandAnalyser::BandAnalyser(Laplacian& laplacian, bool meant_walls) : laplacian_(laplacian), windowed_(meant_walls) {
  for (int step = 0; step < fine_steps; ++step)
    missed_.push_back(missed_by({2, laplacian.stencil().effective_order()}, frequency_of(step + 0.5)));
  if (!meant_walls) return;
  error_.assign(laplacian.grid().local_points(), 1);
  laplacian.confine(error_.data());
  for (int pass = 0; pass < 3; ++pass) smooth(laplacian.transform(), error_);
  for (const Complex inside : error_) window_.push_back(std::pow(std::max(0.0, inside.real()), 32));
}

BandAnalyser::Powers BandAnalyser::sum_up(const TransformInput& field, bool keep_error) {
  Transform& transform = laplacian_.transform();
  const Grid& grid = laplacian_.grid();
  const Index n = transform.row_length();
  const double stride = 2 * pi / static_cast<double>(n), of_x = std::pow(grid.axis(0).spacing(), -2);
  const double normalisation = transform.normalisation();
  Powers sums{};
  const auto visit = [&](Complex* entries, Index row) {
    const Point first = transform.frequency(row);
    const double* lambda = laplacian_.eigenvalues(row);
    double row_square = 1e-300, row_missed = 0;  // of the wavenumber, on the other axes
    int row_step = 0;
    for (int a = 1; a < grid.dimension(); ++a) {
      row_square += std::pow(first[a] / grid.axis(a).spacing(), 2);
      row_missed += missed_[fine_step(first[a])] / std::pow(grid.axis(a).spacing(), 2);
      row_step = std::max(row_step, fine_step(first[a]));
    }
    const double row_taper = normalisation * taper(first[1]) * taper(first[2]);
    int band = 0;
    double power = 0, dispersion = 0;  // neighbours mostly share a band
    for (Index j = 0; j <= n; ++j) {
      const double xi = wrapped(first[0] + stride * static_cast<double>(j));
      const int step = fine_step(xi);
      if (const int next = std::max(step, row_step) / steps_a_band; next != band || j == n) {
        sums.field[band] += normalisation * std::exchange(power, 0);
        sums.dispersion[std::exchange(band, next)] += normalisation * std::exchange(dispersion, 0);
        if (j == n) break;
      }
      const double missed = row_missed + of_x * missed_[step], square = row_square + of_x * xi * xi;
      const double rate = square > missed ? lambda[j] * missed / (square - missed) : 0;  // nothing is missed at ξ = 0
      const double p = squared_modulus(parts(entries), j);
      power += p;
      dispersion += rate * rate * p;
      if (keep_error) entries[j] *= row_taper * taper(xi) * rate;
    }
  };
  keep_error ? transform.apply(field, error_.data(), visit) : transform.inspect(field, visit);
  return sums;
}

BandAnalyser::Powers BandAnalyser::measure(const Complex* field) {
  const Grid& grid = laplacian_.grid();
  const MediumAndShape* around = laplacian_.medium_and_shape();
  Powers sums =
      sum_up(around != nullptr ? TransformInput(weighted_by(around->weight, field)) : TransformInput(field), windowed_);
  reduce(grid.comm(), sums, MPI_SUM);
  if (windowed_) {
    // Cutting the error off spreads it over all bands, and only its part along the field adds up in time. That part is
    // what a little of it changes of each band's power.
    const double little = 1e-4 / std::max(laplacian_.norm(), 1e-100);
    for (std::size_t j = 0; j < error_.size(); ++j)
      error_[j] = (around != nullptr ? around->weight[j] : 1) * field[j] + little * window_[j] * error_[j];
    Bands changed = sum_up(error_.data(), false).field;
    reduce(grid.comm(), changed, MPI_SUM);
    for (std::size_t b = 0; b < changed.size(); ++b)
      sums.dispersion[b] =
          sums.field[b] > 0 ? std::pow((changed[b] - sums.field[b]) / (2 * little), 2) / sums.field[b] : 0;
  }
  // In a medium it is √a u that is smooth and that K acts on, and that K is faster by the mean of a under the field.
  const double own =
      around != nullptr ? global_sum(grid.comm(), dot(2 * grid.local_points(), parts(field), parts(field))) : 0;
  const double mean = own > 0 ? std::accumulate(sums.field.begin(), sums.field.end(), 0.0) / own : 1;
  for (double& power : sums.field) power /= mean;
  for (double& power : sums.dispersion) power *= mean * std::pow(laplacian_.stencil().alpha / 2, 2);
  return sums;
}

}  // namespace fnls
