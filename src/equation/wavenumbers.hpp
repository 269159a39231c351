// What is known of a symbol from its value at every wavenumber of the grid.
#pragma once

#include "operator/symbol.hpp"

namespace fnls {

/// Calls visit(k, at_edge) for this rank's share of the wavenumbers that the axes hold. Between walls those are the
/// multiples of π over the side. `at_edge` marks the highest wavenumbers of an axis. It stops once a call returns
/// false.
void for_each_wavenumber(MPI_Comm comm, const std::vector<Axis>& axes,
                         const std::function<bool(const Point& k, bool at_edge)>& visit);

/// The real part of K's symbol in the whole space.
double symbol_at(const Component& component, const Point& wavenumber);

/// The wave on which a component's K is least, among those that the grid holds. Of equal ones it is the longest.
struct LowestWave {
  Point wavenumber{};
  double value = 0;
  bool at_edge = false;  ///< K is still falling at the grid's highest wavenumber
};
/// Collective. Equation::lowest_wave() shares this work among its ranks, and keeps the result.
LowestWave lowest_wave(const Problem& problem, std::size_t c, MPI_Comm comm = MPI_COMM_SELF);

/// Collective. The least and the greatest real part of a symbol.
std::array<double, 2> range_of_symbol(MPI_Comm comm, const std::vector<Axis>& axes, const Symbol& symbol);

/// Whether a component's dispersion has an imaginary part at a wavenumber of the grid. The structure of a formula
/// usually settles that without a search.
bool has_complex_dispersion(const Problem& problem);

}  // namespace fnls
