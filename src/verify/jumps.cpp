#include "verify/jumps.hpp"

namespace fnls {
namespace {

constexpr int places = 12, intervals = 4096;

/// What is left of f's change over an interval, less the slope's, after following its larger half down to nothing.
double jump_within(const std::function<Complex(double)>& f, double from, double length, Complex slope) {
  Complex left = f(from), right = f(from + length);
  for (int k = 0; k < 32; ++k) {
    const Complex middle = f(from + (length /= 2));
    const bool later = std::abs(right - middle - slope * length) > std::abs(middle - left - slope * length);
    (later ? left : right) = middle;
    from += later ? length : 0;
  }
  return std::abs(right - left);
}

Jumps jumps_of(const std::function<Complex(double)>& f, double final_time) {
  const double spacing = final_time / intervals;
  std::vector<Complex> values;
  double largest = 0;
  for (int k = -2; k <= intervals + 2; ++k)
    largest = std::max(largest, std::abs(values.emplace_back(f(std::clamp(k * spacing, 0.0, final_time)))));
  const auto slope = [&](int k) { return (values[k + 3] - values[k + 2]) / spacing; };
  Jumps jumps;
  for (int k = 0; k < intervals; ++k) {
    const Complex around = (slope(k - 1) + slope(k + 1)) / 2.0;
    if (std::abs(slope(k) - around) < 1e-3 * std::abs(around) + 1e-12 * largest / spacing) continue;
    const double height = jump_within(f, k * spacing, spacing, around);
    if (height > 1e-8 * largest) jumps = {jumps.count + 1, jumps.height + height};
  }
  return jumps;
}

}  // namespace

Jumps jumps_in_time(const TimeProblem& course, double density) {
  const Problem& problem = course.problem;
  Jumps most;
  if (is_steady(problem) || course.final_time() == 0) return most;
  const std::vector<Profile> profiles = profiles_of(problem, density);
  const std::vector<Axis> axes = axes_of(problem);
  for (int p = 1; p <= places; ++p) {
    Point x{};
    for (std::size_t a = 0; a < axes.size(); ++a) {
      const double offset = std::pow(2 * std::fmod(p * std::sqrt(2.0 + 3.0 * static_cast<double>(a)), 1) - 1, 3);
      x[a] = axes[a].lower + (axes[a].upper - axes[a].lower) * (1 + offset) / 2;  // mostly near the middle
    }
    for (const Profile& profile : profiles) {
      if (profile.steady) continue;
      const Jumps found = jumps_of([&](double t) { return profile.value(x, t); }, course.final_time());
      most = {std::max(most.count, found.count), std::max(most.height, found.height)};
    }
  }
  return most;
}

}  // namespace fnls
