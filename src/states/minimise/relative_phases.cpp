#include "states/minimise/relative_phases.hpp"

namespace fnls {
namespace {

/// A descent corrects the sixteenth of a turn that this many angles may leave.
constexpr int angles = 8;
/// Energies that differ by less than this share count as equal, so that rounding errors choose no phase.
constexpr double equal_energies = 1e-6;

void turn(Field& u, double angle) {
  const Complex factor = std::polar(1.0, angle);
  for (Complex& value : u) value *= factor;
}

}  // namespace

void choose_relative_phases(Equation& equation, Level& level) {
  if (equation.problem.sources.empty()) return;
  // Only the field terms depend on the phases.
  const auto energy = [&] { return global_sum(equation.comm(), equation.field_integrals(level).energy.sum()); };
  constexpr double step = 2 * pi / angles;
  equation.respond(level);
  for (std::size_t left = level.size(); left > 0; --left) {
    const std::size_t c = left - 1;
    if (equation.phases.is_alone(c)) continue;
    const Field unturned = level[c].u;
    std::array<double, angles> energies{};
    for (double& at_angle : energies) {
      at_angle = energy();
      turn(level[c].u, step);
    }
    const auto [least, greatest] = std::minmax_element(energies.begin(), energies.end());
    const double low_enough = *least + equal_energies * std::max(std::abs(*least), std::abs(*greatest));
    const auto is_low_enough = [&](double value) { return value <= low_enough; };
    const auto best = std::find_if(energies.begin(), energies.end(), is_low_enough) - energies.begin();
    level[c].u = unturned;
    turn(level[c].u, step * static_cast<double>(best));
  }
}

}  // namespace fnls
