#pragma once

#include "equation/equation.hpp"
#include "observe/angular_momentum.hpp"

namespace fnls {

/// Integrals include the cell volume.
struct ComponentRecord {
  double mass = 0, absorbed_mass = 0, peak_density = 0;
  Point centre_of_mass{}, width{}, momentum{}, angular_momentum{};
  double unresolved = 0;  ///< the share of the mass beyond two thirds of the grid's highest frequency
  double near_walls = 0;  ///< the share in the outer twentieth of the box, or eighth of an absorbing layer
  double iterations = 0, residual = 0;
};

/// What is known about a level.
struct Record {
  double t = 0, dt = 0, seconds = 0;  ///< the last two are of the step that led here
  Energies energy;
  bool new_energy = false;            ///< the energy has a new definition, so that its drift counts from here
  double peak_effective_density = 0;  ///< max n
  double odd_even = 0;                ///< how much n bends in time, if the stepper knows
  std::vector<ComponentRecord> of;

  /// The sum over the components.
  double total(double ComponentRecord::*quantity) const {
    double sum = 0;
    for (const ComponentRecord& component : of) sum += component.*quantity;
    return sum;
  }
};

/// An integral of the user's.
struct Observed {
  std::string name;
  bool complex;
  Complex value;
};

/// Measures a level whose spectra and responses are up to date. Only a rotation takes transforms.
class Diagnostics {
 public:
  explicit Diagnostics(const Equation& equation);

  /// Collective. The record lasts until the next call, which leaves alone what only a stepper can know.
  Record& measure(const Level& level);

  struct Sums {
    double mass = 0, near_walls = 0;
    Point first_moment{}, second_moment{}, angular_momentum{};
    Energies energy;  // of all components, in the first
    SpectralSums spectrum;
  };
  struct Peaks {
    double density = 0, effective = 0;
  };

 private:
  const Equation& equation_;
  Densities densities_;
  std::optional<AngularMomentum> angular_momentum_;
  std::vector<Sums> sums_;
  std::vector<Peaks> peaks_;
  Record record_;
};

/// Collective. The largest |u| next to a wall, over the largest anywhere.
double share_at_walls(const Grid& grid, const Field& u);

/// About how fast the nonlinearity turns the field where it is densest.
double nonlinear_rate(const Equation& equation, const Record& record);

inline double ratio(double part, double whole) { return whole > 0 ? part / whole : 0; }

}  // namespace fnls
