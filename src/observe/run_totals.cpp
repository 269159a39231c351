#include "observe/run_totals.hpp"

namespace fnls {
namespace {

double drift(double value, double first, double scale) {
  return value == first ? 0 : ratio(std::abs(value - first), scale);
}

}  // namespace

RunTotals::RunTotals(const Record& initial, PhaseSymmetries phases) : phases_(std::move(phases)) {
  for (const ComponentRecord& component : initial.of) {
    first_mass.push_back(component.mass);
    first_unresolved = std::max(first_unresolved, component.unresolved);
    first_near_walls = std::max(first_near_walls, component.near_walls);
  }
  most_near_walls = first_near_walls;
  first_peak = initial.peak_effective_density;
  start_energy(initial);
}

void RunTotals::add(const Record& record) {
  for (std::size_t g = 0; g < phases_.count(); ++g) {
    double mass = 0, first = 0, scale = 0;
    for (std::size_t c = 0; c < record.of.size(); ++c) {
      const double charge = phases_.charge(g, c);
      mass += charge * record.of[c].mass;
      first += charge * first_mass[c];
      // Masses of opposite charge can grow together from nothing.
      scale += std::abs(charge) * (charge < 0 ? std::max(first_mass[c], record.of[c].mass) : first_mass[c]);
    }
    mass_drift = std::max(mass_drift, drift(mass, first, scale));
  }
  for (const ComponentRecord& component : record.of) {
    most_near_walls = std::max(most_near_walls, component.near_walls);
    iterations += component.iterations;
    most_iterations = std::max(most_iterations, component.iterations);
    largest_residual = std::max(largest_residual, component.residual);
  }
  if (record.new_energy) start_energy(record);
  energy_drift = std::max(energy_drift, drift(record.energy.sum(), first_energy, energy_scale));
  seconds += record.seconds;
}

void RunTotals::for_each_number(const NumberVisitor& visit) {
  for (std::size_t c = 0; c < first_mass.size(); ++c) visit("first_mass_" + component_name(c), first_mass[c]);
  visit("first_energy", first_energy);
  visit("energy_scale", energy_scale);
  visit("mass_drift", mass_drift);
  visit("energy_drift", energy_drift);
  visit("iterations", iterations);
  visit("most_iterations", most_iterations);
  visit("largest_residual", largest_residual);
  visit("seconds", seconds);
  visit("first_unresolved", first_unresolved);
  visit("first_near_walls", first_near_walls);
  visit("most_near_walls", most_near_walls);
  visit("first_peak", first_peak);
  visit("largest_imaginary_potential", largest_imaginary_potential);
}

}  // namespace fnls
