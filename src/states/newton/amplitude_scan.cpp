#include "states/newton/amplitude_scan.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace fnls {
namespace {

/// The scan takes half octaves as far as this, where most guesses lie, and whole octaves beyond.
constexpr double finely_scanned_octaves = 6;
/// A minimum of the scan is refined by steps of 1/4 to 1/64 of an octave, which gives the amplitude to 1%.
constexpr int first_halving = 2;
constexpr int last_halving = 6;
/// A misfit of up to this many times the least one is about as good.
constexpr double about_as_good = 1.1;
/// A guess with less misfit than this resembles a state, even if another amplitude resembles another state more.
constexpr double good_misfit = 0.2;
/// A minimum of the scan must lie below this share of its neighbours. For small amplitudes the misfit is flat, and
/// rounding makes minima that mean nothing.
constexpr double least_dip = 0.99;

struct Sample {
  double octave;
  double misfit;
};

bool fits_better(const Sample& a, const Sample& b) {
  if (a.misfit != b.misfit) return a.misfit < b.misfit;
  return a.octave < b.octave;
}

/// Returns the samples by rising octave.
std::vector<Sample> scan(const std::function<double(double)>& misfit_at, int octaves) {
  std::vector<Sample> samples{{0, misfit_at(0)}};
  double octave = 0.5;
  while (octave <= octaves) {
    samples.push_back({octave, misfit_at(octave)});
    samples.insert(samples.begin(), {-octave, misfit_at(-octave)});
    octave += octave < finely_scanned_octaves ? 0.5 : 1;
  }
  return samples;
}

/// Returns the minimum next to a sample, and adds what it tries to the samples.
Sample refine(const std::function<double(double)>& misfit_at, Sample best, std::vector<Sample>& samples) {
  for (int halving = first_halving; halving <= last_halving; ++halving) {
    const double step = std::exp2(-halving);
    for (const double octave : {best.octave + step, best.octave - step}) {
      samples.push_back({octave, misfit_at(octave)});
      best = std::min(best, samples.back(), fits_better);
    }
  }
  return best;
}

/// Returns the local minimum of a scan that is nearest to the octave 0, or `least` if none is nearer than that.
Sample nearest_minimum(const std::vector<Sample>& samples, const Sample& least) {
  Sample nearest = least;
  for (std::size_t k = 1; k + 1 < samples.size(); ++k) {
    const double lower_neighbour = std::min(samples[k - 1].misfit, samples[k + 1].misfit);
    const double higher_neighbour = std::max(samples[k - 1].misfit, samples[k + 1].misfit);
    const bool is_minimum = samples[k].misfit <= lower_neighbour && samples[k].misfit < least_dip * higher_neighbour;
    if (is_minimum && std::abs(samples[k].octave) < std::abs(nearest.octave)) nearest = samples[k];
  }
  return nearest;
}

}  // namespace

double best_octave(const std::function<double(double)>& misfit_at, int octaves, double indifference) {
  std::vector<Sample> samples = scan(misfit_at, octaves);
  const Sample least = *std::min_element(samples.begin(), samples.end(), fits_better);
  const Sample nearest = nearest_minimum(samples, least);

  Sample best = refine(misfit_at, least, samples);
  if (nearest.octave != least.octave) {
    const Sample own = refine(misfit_at, nearest, samples);
    if (own.misfit < good_misfit) return own.octave;
  }
  const double acceptable = about_as_good * best.misfit + indifference;
  for (const Sample& sample : samples) {
    if (sample.misfit <= acceptable && std::abs(sample.octave) < std::abs(best.octave)) best = sample;
  }
  return best.octave;
}

}  // namespace fnls
