// How much of a term the grid misses in one cell.
#pragma once

#include "equation/equation.hpp"

namespace fnls {

/// The fractional part of the golden ratio. No small multiple of it is near a whole number, so a sample that is offset
/// by it falls on no regular pattern.
inline constexpr double golden_fraction = 0.6180339887498949;

inline double finite_or_zero(double value) { return std::isfinite(value) ? value : 0; }

/// Returns the grid whose points lie this many cells further along each axis.
Grid shifted(const Grid& grid, const Point& cells);

/// Compares a term's mean over a cell with the means of the polynomials through 1, 3, 5 and 7 points of the grid, all
/// along one line through the cell's point. The best polynomial counts, so that neither a smooth term nor a jump in the
/// next cell is reported.
///
/// Only the part of the term that is even about the point adds to a mean. The caller evaluates that part at a list of
/// offsets: first `samples` within the cell, and then the point itself and its neighbours.
class CellProbe {
 public:
  /// The polynomials reach this many neighbours to each side.
  static constexpr int neighbours = 3;
  static constexpr int most_samples = 32;
  /// For each offset, the mean of the term's two values at that distance from the point.
  using EvenParts = std::array<Complex, most_samples + neighbours + 1>;

  /// The samples are evenly spaced, and `phase` in [0, 1) tells where in its interval each lies.
  CellProbe(int samples, double phase) : samples_(samples), phase_(phase) {}

  int offsets() const { return samples_ + neighbours + 1; }
  /// Returns offset number k, in cells.
  double offset(int k) const { return k < samples_ ? (k + phase_) / (2 * samples_) : k - samples_; }
  /// Returns the part of the cell's mean that the grid misses, as far as it acts on the field.
  double unseen(const Equation& equation, const EvenParts& even_parts) const;

 private:
  int samples_;
  double phase_;
};

/// Collective. Returns what the grid misses of a tabulated potential in each of these cells of this rank's. That is 0
/// for a cell too near the edge, for a table that lies on the grid's own points, and if there is no table.
std::vector<double> unseen_in_table(const Equation& equation, const std::vector<MultiIndex>& cells, int samples);

}  // namespace fnls
