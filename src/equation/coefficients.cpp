#include "equation/coefficients.hpp"

#include "equation/nonlinearity.hpp"
#include "equation/potential.hpp"
#include "operator/stencil.hpp"
#include "support/hash.hpp"
#include "support/text.hpp"

namespace fnls {
namespace {

constexpr int samples = 96;

/// In [0, 1), and as good as random.
double chance(int sample, std::size_t what) { return std::ldexp(static_cast<double>(mixed(sample, what) >> 11U), -53); }

/// Mostly near the middle of the box, at early times and at densities near 1.
Site sample_site(const Problem& problem, int k) {
  const auto spread = [&](std::size_t what) { return std::pow(2 * chance(k, what) - 1, 3); };
  Site site{{}, std::pow(100, spread(3)), 0, {}, std::pow(100, spread(4)) / 4};
  const std::vector<Axis> axes = axes_of(problem);
  for (std::size_t a = 0; a < axes.size(); ++a)
    site.x[a] = axes[a].lower + (axes[a].upper - axes[a].lower) * (1 + spread(a)) / 2;
  for (std::size_t c = 0; c < most_components; ++c)
    site.densities[c] = std::pow(100, spread(5)) * (0.1 + chance(k, 6 + c)) / 4;
  return site;
}

/// f_c, with n made from the first `count` densities. It is NaN where f has no value.
Complex f_at(const Problem& problem, std::size_t c, std::size_t count, Site site) try {
  std::fill(site.densities.begin() + count, site.densities.end(), 0.0);
  site.n = 0;
  for (std::size_t k = 0; k < count; ++k) site.n += (k == c ? 1 : problem.beta) * site.densities[k];
  const auto& f = problem.components.empty() || !problem.components[c].nonlinearity
                      ? problem.nonlinearity
                      : problem.components[c].nonlinearity;
  return f ? f(site) : problem.rho * site.n;
} catch (const std::exception&) {
  return NAN;
}

Point sample_wavenumber(const Problem& problem, int k) {
  Point wavenumber{};
  const std::vector<Axis> axes = axes_of(problem);
  for (std::size_t a = 0; a < axes.size(); ++a)
    wavenumber[a] = std::pow(2 * chance(k, a) - 1, 3) * pi / axes[a].spacing();
  return wavenumber;
}

bool is_complex(Complex z) { return std::abs(z.imag()) > 1e-14 * std::abs(z.real()); }

bool is_complex(const Problem& problem, const std::function<Complex(const Point&)>& symbol) try {
  for (int k = 0; symbol && k < samples; ++k) {
    if (is_complex(symbol(sample_wavenumber(problem, k)))) return true;
  }
  return false;
} catch (const std::exception&) {
  return false;  // its table will report that
}

/// A derivative, and what rounding and the length of the difference leave uncertain of it.
struct Slope {
  double value = NAN, doubt = 0;
  bool differs_from(const Slope& other) const { return std::abs(value - other.value) > doubt + other.doubt; }
};

Slope slope_of(const std::function<Complex()>& f, double& argument) {
  const double middle = argument, step = 1e-5 * middle;
  std::array<Complex, 3> values;
  for (const int k : {0, 2, 1}) {
    argument = middle + (k - 1) * step;
    values[k] = f();
  }
  if (is_complex(values[1])) return {};
  const double value = (values[2] - values[0]).real() / (2 * step);
  return {value, 1e-8 * std::abs(value) +
                     (1e-14 * std::abs(values[1]) + std::abs(values[2] - 2.0 * values[1] + values[0]) / 1e3) / step};
}

}  // namespace

std::string component_name(std::size_t c) { return c == 0 ? "u" : c == 1 ? "v" : text("u", c + 1); }

Component component_of(const Problem& problem, std::size_t c) {
  const Component own = c < problem.components.size() ? problem.components[c] : Component();
  return {own.alpha.value_or(problem.alpha), own.gamma.value_or(problem.gamma),
          own.dispersion ? own.dispersion : problem.dispersion, own.potential ? own.potential : problem.potential,
          own.nonlinearity ? own.nonlinearity : problem.nonlinearity};
}

Problem problem_of(Problem problem, std::size_t c) {
  const Component own = component_of(problem, c);
  std::tie(problem.alpha, problem.gamma) = std::pair(*own.alpha, *own.gamma);
  return problem;
}

std::vector<Component> distinct_components(const Problem& problem) {
  std::vector<Component> all{component_of(problem, 0)};
  for (std::size_t c = 1; c < problem.components.size(); ++c) all.push_back(component_of(problem, c));
  return all;
}

std::size_t kinetic_twin(const Problem& problem, std::size_t c) {
  if (problem.components.empty()) return 0;
  const Component own = component_of(problem, c);
  for (std::size_t k = 0; k < c && !problem.components[c].dispersion; ++k) {
    const Component other = component_of(problem, k);
    if (!problem.components[k].dispersion &&
        (problem.dispersion || (own.alpha == other.alpha && own.gamma == other.gamma)))
      return k;
  }
  return c;
}

std::size_t distinct_kinetics(const Problem& problem) {
  std::size_t count = 1;
  for (std::size_t c = 1; c < problem.components.size(); ++c) count += kinetic_twin(problem, c) == c ? 1 : 0;
  return count;
}

bool is_steady(const Problem& problem) {
  return (problem.steady_potential || !has(problem, &Component::potential)) &&
         (problem.steady_nonlinearity || !has(problem, &Component::nonlinearity));
}

bool has_complex_nonlinearity(const Problem& problem) {
  const std::vector<Component> all = distinct_components(problem);
  for (std::size_t c = 0; c < all.size(); ++c) {
    const auto* known = all[c].nonlinearity.target<GridNonlinearity>();
    if (known != nullptr && known->complex) return true;
    for (int k = 0; all[c].nonlinearity && known == nullptr && k < samples; ++k) {
      if (is_complex(f_at(problem, c, most_components, sample_site(problem, k)))) return true;
    }
  }
  return false;
}

bool has_complex_dispersion(const Problem& problem) {
  const std::vector<Component> all = distinct_components(problem);
  return std::any_of(all.begin(), all.end(), [&](const Component& one) { return is_complex(problem, one.dispersion); });
}

// The local derivatives must be symmetric. With a kernel, that must be even, and m must enter with one constant factor.
bool nonlinearity_has_energy(const Problem& problem, std::size_t components) {
  if (!has(problem, &Component::nonlinearity)) return true;
  if (is_complex(problem, problem.kernel)) return false;
  std::vector<Slope> of_response(components);
  for (int k = 0; k < samples; ++k) {
    Site site = sample_site(problem, k);
    const auto slope = [&](std::size_t c, double& argument) {
      return slope_of([&] { return f_at(problem, c, components, site); }, argument);
    };
    for (std::size_t c = 0; c < components; ++c) {
      for (std::size_t l = 0; l < c; ++l) {
        if (slope(c, site.densities[l]).differs_from(slope(l, site.densities[c]))) return false;
      }
      if (!problem.kernel) continue;
      const Slope here = slope(c, site.m);
      Slope& first = of_response[problem.beta == 0 ? c : 0];
      if (here.differs_from(first)) return false;
      if (std::isnan(first.value)) first = here;
    }
  }
  return true;
}

double exponent_of_nonlinearity(const Problem& problem, double density, const Point& x, double t) {
  const auto at = [&](double n) { return f_at(problem, 0, 1, {x, t, n, {n}, 0}).real(); };
  return std::log2((at(4 * density) - at(2 * density)) / (at(2 * density) - at(density)));
}

std::vector<Profile> profiles_of(const Problem& problem, double density) {
  std::vector<Profile> profiles;
  const auto add = [&](auto value, bool steady) {
    const Complex turn = std::polar(1.0, 0.37 * static_cast<double>(profiles.size()));
    profiles.push_back({[value, turn](const Point& x, double t) { return turn * value(x, t); }, steady});
  };
  Site site{{}, 0, density, {}, problem.kernel ? density : 0};
  site.densities.fill(density);
  std::vector<Component> given = problem.components;
  given.insert(given.begin(), Component{{}, {}, {}, problem.potential, problem.nonlinearity});
  for (const Component& one : given) {
    const auto* potential = one.potential.target<GridPotential>();
    if (one.potential && (potential == nullptr || potential->formula)) add(one.potential, problem.steady_potential);
    const auto* known = one.nonlinearity.target<GridNonlinearity>();
    if (!one.nonlinearity || (known != nullptr && known->uniform)) continue;
    add(
        [f = one.nonlinearity, site](const Point& x, double t) {
          return f({x, t, site.n, site.densities, site.m});
        },
        problem.steady_nonlinearity);
  }
  return profiles;
}

double fastest_wave(const Problem& problem, double xi) {
  const std::vector<Axis> axes = axes_of(problem);
  double fastest = 0;
  for (const Component& one : distinct_components(problem)) {
    for (const double sign : {1, -1}) {
      fastest = std::max(
          fastest, one.dispersion
                       ? std::abs(one.dispersion({sign * xi / axes[0].spacing(), 0, 0}).real())
                       : std::abs(*one.gamma) * Stencil{*one.alpha, problem.space_order}.symbol(axes, {xi, 0, 0}));
    }
  }
  return fastest;
}

}  // namespace fnls
