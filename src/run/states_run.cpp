#include "run/report.hpp"
#include "run/runs.hpp"
#include "run/state_records.hpp"
#include "run/state_series.hpp"
#include "states/continuation/nearest_state.hpp"

namespace fnls {
namespace {

void check_guess(Linearisation& linear, const Path& path, const Field& guess) {
  const std::vector<Complex> squares = linear.products(guess.data(), guess.data());
  const bool by_mass = path.of == Path::Of::mass;
  for (std::size_t g = 0; g < squares.size(); ++g) {
    if (squares[g].real() > 0 || (!by_mass && linear.norm(guess.data()) > 0)) continue;
    throw bad_input("the guess", by_mass && squares.size() > 1 ? " for " + component_name(g) : "",
                    " is zero at every point; give a -u0 that resembles the state");
  }
}

}  // namespace

ExitCode run_states(MPI_Comm comm, const Settings& settings) {
  const Claims claims(comm, settings);
  SetUp set_up(comm, settings);
  Equation& equation = *set_up.equation;
  LongSearch search(equation, settings);
  Linearisation linear(equation, search.watch);
  StateSeries series(linear, settings, search);
  const bool resumes = settings.restart && !settings.restart->header.of_search;
  Field guess = resumes ? Field() : search.begin(set_up);
  if (!resumes) {
    confine(equation, guess.data());
    Level level = unstacked(equation, guess);
    equation.respond(level);
    equation.check_start(level);
    check_guess(linear, series.path(), guess);
  }
  say(comm, "solver",
      text("Newton-Krylov", resumes ? text(", restarting at state ", settings.restart->header.step) : ""));
  equation.warnings.release();
  set_up.save_wisdom(settings);
  if (resumes) return series.resume(claims.mend_output);
  const auto on_grid = [&](const Grid& grid) {
    return stack_of(level_of(initial_fields(settings, grid).fields, grid.local_points()));
  };
  StateVector state;
  if (!search.find_first(guess, [&] { state = find_nearest_state(series.newton(), guess, on_grid, series.path()); }))
    return search.report(*search.stopped);
  const std::vector<Complex> before = linear.products(guess.data(), guess.data()),
                             after = linear.products(state.u.data(), state.u.data());
  for (std::size_t g = 0; g < after.size(); ++g) {
    if (before[g].real() == 0 || after[g].real() > 1e-10 * std::pow(linear.norm(state.u.data()), 2)) continue;
    equation.warnings.warn(
        "died",
        component_name(g) + " has died out: the state nearest the guess lacks it; give -mass to hold every component");
  }
  guess = {};
  return series.begin(std::move(state), series.newton().iterations);
}

ExitCode go_on_from(Equation& equation, const Settings& settings, const StationaryState& state) {
  LongSearch search(equation, settings);
  Linearisation linear(equation, search.watch);
  StateVector place{stack_of(state.level), state.chemical_potential};
  place.mu.resize(linear.groups());
  return StateSeries(linear, settings, search).begin(std::move(place), state.iterations);
}

}  // namespace fnls
