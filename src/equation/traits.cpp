#include "equation/traits.hpp"

#include <set>

#include "equation/nonlinearity.hpp"

namespace fnls {
namespace {

using Own = decltype(Site::densities);

/// visit(k, at_edge) along the axes and diagonals of the grid's wavenumbers, from 0 outwards.
template <class Visit>
void for_each_wave(const Problem& problem, const Visit& visit) {
  constexpr int steps = 256;
  const std::vector<Axis> axes = axes_of(problem);
  for (int step = 1; step <= steps; ++step) {
    for (int ray = 0; ray < std::pow(3, axes.size()); ++ray) {
      Point k{};
      for (int a = 0, digits = ray; a < static_cast<int>(axes.size()); ++a, digits /= 3)
        k[a] = (1 - digits % 3) * pi / axes[a].spacing() * step * step / (steps * steps);
      if (k != Point{}) visit(k, step == steps);
    }
  }
}

/// The least and the greatest of the kernel's values, between which m / n lies.
std::set<double> responses_of(const Problem& problem) {
  if (!problem.kernel) return {0};
  double least = huge, greatest = -huge;
  for_each_wave(problem, [&](const Point& k, bool /*at_edge*/) {
    const double value = problem.kernel(k).real();
    std::tie(least, greatest) = std::pair(std::min(least, value), std::max(greatest, value));
  });
  return {least, greatest};
}

/// The components' f at one place, where m is a multiple of n.
struct Probe {
  /// NaN where f has no value.
  double f(std::size_t c, const Own& own, double scale = 1) const try {
    Site site{x, 0, 0, {}, 0};
    for (std::size_t k = 0; k < components.size(); ++k)
      site.n += (k == c ? 1 : problem.beta) * (site.densities[k] = scale * own[k]);
    site.m = response * site.n;
    const Complex value = components[c].nonlinearity ? components[c].nonlinearity(site) : problem.rho * site.n;
    return std::abs(value.imag()) > 1e-14 * std::abs(value.real()) ? NAN : value.real();
  } catch (const std::exception&) {
    return NAN;
  }

  /// What f_c gains as the density of k rises by a small step; 0 if rounding could explain that.
  double gain(std::size_t c, std::size_t k, Own own) const {
    const double before = f(c, own);
    own[k] += 1e-3 * own[0];
    const double change = f(c, own) - before;
    return std::abs(change) > 1e-9 * std::abs(before) ? change : 0;
  }

  const Problem& problem;
  const std::vector<Component>& components;
  Point x;
  double response;
};

/// The middle of the box first, and then evenly over it.
Point sample_point(const Problem& problem, int sample) {
  Point x{};
  const std::vector<Axis> axes = axes_of(problem);
  for (std::size_t a = 0; a < axes.size(); ++a) {
    const double share = std::fmod(0.501 + sample * std::sqrt(std::array{2, 3, 5}[a]), 1);
    x[a] = axes[a].lower + share * (axes[a].upper - axes[a].lower);
  }
  return x;
}

struct Findings {
  bool rises = false, falls = false;
  std::vector<double> powers;
};

void examine(const Probe& probe, double density, Traits& traits, Findings& findings) {
  Own own{};
  own.fill(density);
  for (std::size_t c = 0; c < probe.components.size(); ++c) {
    const double self = probe.gain(c, c, own), middle = probe.f(c, own, 2), together = middle - probe.f(c, own);
    const bool felt = std::abs(together) > 1e-6 * std::abs(middle);
    findings.rises |= self > 0;
    findings.falls |= self < 0;
    traits.attracts |= self > 0 || (felt && together > 0);
    traits.repels |= self < 0 || (felt && together < 0);
    if (felt) findings.powers.push_back(std::log2((probe.f(c, own, 4) - middle) / together));
    for (std::size_t k = 0; k < c; ++k) {
      const double cross = probe.gain(c, k, own), bound = self * probe.gain(k, k, own);
      traits.self_bound &= cross <= 0 || cross * cross < bound * (1 - 1e-5);
      traits.immiscible |= cross < 0 && cross * cross > bound * (1 + 1e-5);
    }
  }
}

}  // namespace

double symbol_at(const Component& component, const Point& wavenumber) {
  if (component.dispersion) return component.dispersion(wavenumber).real();
  return *component.gamma * std::pow(std::hypot(wavenumber[0], wavenumber[1], wavenumber[2]), *component.alpha);
}

LowestWave lowest_wave(const Problem& problem, std::size_t c) {
  const Component own = component_of(problem, c);
  if (!own.dispersion) return {};
  LowestWave lowest{{}, std::fmin(symbol_at(own, {}), huge)};
  for_each_wave(problem, [&](const Point& k, bool at_edge) {
    const double value = symbol_at(own, k);
    if (value < lowest.value - 1e-12 * std::abs(value)) lowest = {k, value, at_edge};
  });
  return lowest;
}

Traits::Traits(const Problem& problem, std::size_t components) {
  std::vector<Component> all;
  for (std::size_t c = 0; c < components; ++c) {
    const Component& own = all.emplace_back(component_of(problem, c));
    const auto* known = own.nonlinearity.target<GridNonlinearity>();
    patterned |= own.nonlinearity && (known == nullptr || !known->uniform);
  }
  uniform =
      !patterned && !has(problem, &Component::potential) && problem.rotation == 0 && !problem.medium && !problem.shape;
  positive = problem.coupling.empty() && problem.rotation == 0 && !has(problem, &Component::dispersion);

  Findings findings;
  for (const double response : responses_of(problem)) {
    for (int sample = 0; sample < (patterned ? 32 : 1); ++sample) {
      const Probe probe{problem, all, sample_point(problem, sample), response};
      for (int decade = -6; decade <= 6; ++decade) examine(probe, std::pow(10, decade), *this, findings);
    }
  }
  sign = (findings.rises ? 1 : 0) - (findings.falls ? 1 : 0);
  self_bound &= findings.rises;
  const std::vector<double>& powers = findings.powers;
  const auto agrees = [&](double p) { return std::abs(p - powers.back()) < 1e-7; };
  if (!problem.kernel && !powers.empty() && std::all_of(powers.begin(), powers.end(), agrees))
    power = std::round(powers.back() * 1e9) / 1e9;

  Own faint{};
  faint.fill(1e-200);
  for (std::size_t c = 0; c < components; ++c)
    at_zero.push_back(Probe{problem, all, sample_point(problem, 0), 0}.f(c, faint));
}

}  // namespace fnls
