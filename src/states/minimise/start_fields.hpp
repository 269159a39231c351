// The ways in which a start reshapes the best state so far. All that takes an equation or a grid is collective.
#pragma once

#include "states/minimise/wells.hpp"

namespace fnls {

/// Gives each component the square root of the total density, times its amplitude.
void share_total_density(const std::vector<Complex>& amplitudes, Level& level);

/// Replaces each component by |u| (e^{iφ} + backward · e^{-iφ}), where φ is its wavenumber times the distance from its
/// centre of mass. A component whose wavenumber is zero becomes |u|.
void imprint_waves(const Equation& equation, const std::vector<Point>& wavenumbers, double backward, Level& level);

/// Replaces each component by a Gaussian in its own well.
void place_in_wells(const Equation& equation, const std::vector<Well>& wells, Level& level);

/// Splits the total density between the components, which follow each other as `coordinate` rises. Their masses are
/// about in the ratios of `shares`.
void separate_components(const Grid& grid, const std::function<double(const Point&)>& coordinate,
                         const std::vector<double>& shares, Level& level);

}  // namespace fnls
