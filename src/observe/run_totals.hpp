#pragma once

#include <numeric>

#include "observe/diagnostics.hpp"

namespace fnls {

/// Visits, by name, each number or array that a checkpoint must keep.
struct NumberVisitor {
  std::function<void(const std::string& name, double* numbers, std::size_t count)> array;
  void operator()(const std::string& name, double& number) const { array(name, &number, 1); }
};

/// What a run remembers of all its steps, for the summary and the warnings.
struct RunTotals {
  /// The masses that may drift are those of the groups of `phases`.
  RunTotals(const Record& initial, PhaseSymmetries phases);

  std::vector<double> first_mass;
  double first_energy = 0, energy_scale = 0;
  double mass_drift = 0, energy_drift = 0;  ///< the largest so far, relative
  double iterations = 0, most_iterations = 0, largest_residual = 0, seconds = 0;
  double first_unresolved = 0, first_near_walls = 0, first_peak = 0, most_near_walls = 0;
  double largest_imaginary_potential = 0;

  double first_total_mass() const { return std::accumulate(first_mass.begin(), first_mass.end(), 0.0); }
  void add(const Record& record);
  void for_each_number(const NumberVisitor& visit);

 private:
  void start_energy(const Record& record) {
    const Energies& parts = record.energy;
    first_energy = parts.sum();
    energy_scale = std::max({std::abs(first_energy), std::abs(parts.kinetic), std::abs(parts.coupling),
                             std::abs(parts.source), std::abs(parts.nonlinear) / 2});  // they can cancel
  }

  PhaseSymmetries phases_;
};

}  // namespace fnls
