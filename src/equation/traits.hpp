// What a search needs to know of an equation. It is found by sampling, and is the same on every rank.
#pragma once

#include "equation/coefficients.hpp"

namespace fnls {

/// The wave on which a component's K is least, among those that the grid holds.
struct LowestWave {
  Point wavenumber{};
  double value = 0;
  bool at_edge = false;  ///< K is still falling at the grid's highest wavenumber
};
LowestWave lowest_wave(const Problem& problem, std::size_t c);

/// K's symbol in the whole space.
double symbol_at(const Component& component, const Point& wavenumber);

struct Traits {
  Traits(const Problem& problem, std::size_t components);

  /// Somewhere an f rises, or falls, with its own density or with all densities together.
  bool attracts = false, repels = false;
  /// 1 if every f rises with its own density wherever it was sampled, -1 if every f falls, and otherwise 0.
  int sign = 0;
  /// Each component attracts itself more than the others do.
  bool self_bound = true;
  /// Two components repel each other more than themselves.
  bool immiscible = false;
  /// f depends on x; and nothing does.
  bool patterned = false, uniform = true;
  /// The lowest state is known to have no phase and no sign.
  bool positive = true;
  /// The p for which every f is a constant plus a local term of degree p in the densities.
  std::optional<double> power;
  /// Each component's f where there is no density.
  std::vector<double> at_zero;
};

}  // namespace fnls
