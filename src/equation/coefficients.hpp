// What can be said of a problem's equation before it has a grid.
#pragma once

#include "support/options.hpp"

namespace fnls {

inline constexpr std::size_t most_components = std::tuple_size_v<decltype(Site::densities)>;

/// What component c is called in files, options and messages.
std::string component_name(std::size_t c);
/// With the problem's members in place of its empty ones.
Component component_of(const Problem& problem, std::size_t c);
/// The problem with that component's α and γ.
Problem problem_of(Problem problem, std::size_t c);
/// component_of(), for as many components as differ.
std::vector<Component> distinct_components(const Problem& problem);

/// The first component with the same K as c, and how many different K there are.
std::size_t kinetic_twin(const Problem& problem, std::size_t c);
std::size_t distinct_kinetics(const Problem& problem);

/// Whether any component has this function.
template <class Function>
bool has(const Problem& problem, Function Component::*member) {
  const std::vector<Component> all = distinct_components(problem);
  return std::any_of(all.begin(), all.end(), [&](const Component& one) { return static_cast<bool>(one.*member); });
}
inline bool is_adaptive(const Problem& problem) { return problem.ts_adapt_type != "none"; }
/// No term depends on t.
bool is_steady(const Problem& problem);
bool has_complex_nonlinearity(const Problem& problem);
bool has_complex_dispersion(const Problem& problem);
/// Whether the f_k are the derivatives of one functional of the densities. It is found by sampling them.
bool nonlinearity_has_energy(const Problem& problem, std::size_t components);
/// The p for which the first component's f grows as n^p at this density and place.
double exponent_of_nonlinearity(const Problem& problem, double density, const Point& x, double t);

/// A summand of W as a function of x and t. The grid and the steps may miss some of it.
struct Profile {
  std::function<Complex(const Point&, double)> value;
  bool steady;
};
/// Those that the user has given everywhere; the f_k are taken at this density. Each is turned by a phase of its own,
/// so that they cannot cancel in a sum.
std::vector<Profile> profiles_of(const Problem& problem, double density);

/// The strength of the problem's absorbing layer: the given one, or the default for its width.
double absorber_strength(const Problem& problem);
/// The largest |K| on a wave along x of this frequency, in radians a cell.
double fastest_wave(const Problem& problem, double xi);

inline constexpr Range alpha_range{tiny, 2, "0 < alpha <= 2"};
inline constexpr Range tolerance_range{0, 0.5, "a value from 1e-14 to 0.5, or 0 with a -ts_atol"};
inline constexpr Range order_range{2, 16, "an even order from 2 to 16, or spectral"};
/// These throw bad_input, naming the option: unless the problem is one that fnls can discretise, and unless it suits
/// this many components.
void check_problem(const Problem& problem);
void check_components(const Problem& problem, std::size_t components);

}  // namespace fnls
