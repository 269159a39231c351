#include "observe/health.hpp"

#include "support/errors.hpp"

namespace fnls {
namespace {

constexpr double large_at_walls = 1e-3;      // of the peak amplitude
constexpr double notable_near_walls = 1e-3;  // of the mass
constexpr double large_phase = 0.09;         // the nonlinear term's radians a step, to the power of the order

/// The share of the mass. A spectral operator is exact on those frequencies too, and only a nonlinearity aliases them.
/// At a wall every field has some.
double large_unresolved(const Equation& equation) {
  return equation.problem.space_order == spectral || has_physical_walls(equation.problem) ? 1e-2 : 1e-4;
}

bool focuses(const Record& record) { return record.energy.nonlinear * record.energy.kinetic < 0; }

void warn_about_field(Equation& equation, std::size_t c, const Record& record, const RunTotals& totals) {
  Warnings& warnings = equation.warnings;
  const ComponentRecord& component = record.of[c];
  // What is left after absorption can be all ripples and edges, so shares count against the mass at the start.
  const double remaining =
      component.mass /
      std::max({equation.mixes() ? totals.first_total_mass() : totals.first_mass[c], component.mass, 1e-300});
  const double unresolved = remaining * component.unresolved, near_walls = remaining * component.near_walls;
  if (unresolved > std::max(large_unresolved(equation), 10 * totals.first_unresolved) && !warnings.has("outgrown")) {
    warnings.warn("outgrown", text("at t = ", record.t, ", ", equation.components[c].name,
                                   " has outgrown the grid: ", rough(unresolved),
                                   " of its mass is in the highest third of the frequencies; use a finer -grid",
                                   focuses(record) ? ". If that only delays this, the solution collapses, and "
                                                     "later times mean nothing"
                                                   : ""));
  }
  const bool absorbs = equation.absorbs();
  if (!has_physical_walls(equation.problem) &&
      near_walls > (absorbs ? 10 : 1) * notable_near_walls + 2 * totals.first_near_walls && !warnings.has("walls")) {
    warnings.warn("walls",
                  text("at t = ", record.t, ", ", rough(near_walls), " of the mass of ", equation.components[c].name,
                       " has reached the walls, which reflect it; ",
                       absorbs ? "raise -absorb_strength"
                               : "enlarge -domain, or add -absorb_width" + advice_on_physical_walls(equation.problem)));
  }
}

}  // namespace

std::string advice_on_physical_walls(const Problem& problem) {
  const std::vector<Component> all = distinct_components(problem);
  const bool can_fit = std::all_of(all.begin(), all.end(),
                                   [&](const Component& one) { return !one.dispersion && one.alpha == problem.alpha; });
  return can_fit ? ". If the walls are meant, -fit_walls says so, and makes them accurate" : "";
}

void warn_about_initial_data(Equation& equation, const Level& level, const Record& record) {
  if (record.total(&ComponentRecord::mass) == 0) {
    equation.warnings.warn("zero",
                           text("the initial data is zero at every point of the ",
                                equation.problem.shape ? "-shape; move it inside" : "grid; move it into -domain",
                                ", or use a finer -grid"));
  }
  for (std::size_t c = 0; c < level.size(); ++c) {
    const double at_walls = has_physical_walls(equation.problem) ? 0 : share_at_walls(equation.grid, level[c].u);
    if (at_walls > large_at_walls) {
      equation.warnings.warn(
          "initial_walls",
          text("the initial ", equation.components[c].name, " is not small at the walls (", rough(at_walls),
               " of its peak), where it is cut to zero; enlarge -domain", advice_on_physical_walls(equation.problem)));
    } else if (record.of[c].unresolved > large_unresolved(equation)) {  // a cut at a wall would explain it
      equation.warnings.warn("initial_resolution",
                             text("the initial ", equation.components[c].name,
                                  " is not resolved by the grid: ", rough(record.of[c].unresolved),
                                  " of its mass is in the highest third of the frequencies; use a finer -grid"));
    }
  }
}

void warn_about_fields(Equation& equation, const Record& record, const RunTotals& totals) {
  for (std::size_t c = 0; c < record.of.size(); ++c) warn_about_field(equation, c, record, totals);
}

double unresolved_share(const Record& record) {
  double unresolved = 0;
  for (const ComponentRecord& component : record.of) unresolved += component.unresolved * component.mass;
  return ratio(unresolved, record.total(&ComponentRecord::mass));
}

bool has_collapsed(const Equation& equation, const Record& record, const RunTotals& totals) {
  if (!focuses(record) || totals.first_peak == 0 || record.peak_effective_density <= 3 * totals.first_peak ||
      unresolved_share(record) <= std::max(1e-3, 10 * totals.first_unresolved))
    return false;
  // The nonlinearity must grow as fast as K does when the field narrows at a given mass.
  // If f is no power, what counts is how it grows at the density that the run has reached.
  const std::optional<double> known = equation.traits().power;
  const double power = known
                           ? *known
                           : exponent_of_nonlinearity(equation.problem, record.of.size(), record.peak_effective_density,
                                                      record.of[0].centre_of_mass, record.t);
  const double order = std::log2(fastest_wave(equation.problem, 0.2) / fastest_wave(equation.problem, 0.1));
  return power * equation.grid.dimension() > order - 0.01;
}

void refuse_collapse(const Equation& equation, const Record& record, const RunTotals& totals) {
  if (!has_collapsed(equation, record, totals)) return;
  throw solve_failed("at t = ", record.t, " the solution collapses: its peak density has grown ",
                     rough(record.peak_effective_density / totals.first_peak),
                     " times, down to the scale of the grid, and the step ", "is ", rough(record.dt),
                     ". If a finer -grid only delays this, the solution blows up; end the run ", "earlier");
}

void warn_about_implicit_step(Equation& equation, int order, const Record& record) {
  Warnings& warnings = equation.warnings;
  const Problem& problem = equation.problem;
  const double gain = equation.bounds().imaginary;
  const double frequency = nonlinear_rate(equation, record);
  if (std::pow(frequency * problem.dt, order) > large_phase && !warnings.has("large_step")) {
    warnings.warn("large_step",
                  text("at t = ", record.t, ", the step is too large for the peak density ",
                       rough(record.peak_effective_density), ": the phase turns by ", rough(frequency * problem.dt),
                       " a step; use -ts_dt ", rough(0.1 / frequency), " or less"));
  }
  if (gain * problem.dt > 1 && !warnings.has("large_gain")) {
    warnings.warn("large_gain",
                  text("at t = ", record.t, ", the step is too large for the gain or loss of the potential ",
                       "or the absorbing layer; use -ts_dt ", rough(0.5 / gain), " or less"));
  }
}

}  // namespace fnls
