// Newton's method needs the right amplitude, so that is fitted first. If it then fails, or strays from the guess, there
// are three more ways. The guess's width is fitted too. Or the guess is taken for the state of another μ, whose branch
// is followed. The last resort is to relax the guess.
#include "states/continuation/nearest_state.hpp"

#include "states/continuation/branch.hpp"
#include "states/generators.hpp"

namespace fnls {
namespace {

/// Overlaps with the guess: above the first a state is surely the one meant, and below the second surely not.
constexpr double close = 0.9, unrelated = 0.5;

class Finder {
 public:
  Finder(Newton& newton, Field guess, const Path& path)
      : newton_(newton),
        linear_(newton.linear()),
        path_(path),
        fitter_(linear_, path),
        guess_{std::move(guess), path.from} {}

  StateVector find(const GuessOnGrid& on_grid) {
    fitter_.fit(guess_, false);
    StateVector direct = guess_;
    const Newton::Outcome outcome = solve(direct, path_);
    const double likeness = outcome.end == Newton::Outcome::End::stalled ? 0 : overlap(direct, guess_);
    if (outcome && likeness > close) return direct;
    if (outcome.end == Newton::Outcome::End::unbalanced && likeness > unrelated) {
      throw solve_failed("gain and loss do not balance: the nearest solution ", outcome.gain > 0 ? "grows" : "decays",
                         " at the rate ", rough(std::abs(outcome.gain)),
                         ". A family of states needs V(-x) = conj V(x) on a symmetric box. For an isolated state, "
                         "leave out -mass and -chemical_potential");
    }
    const std::optional<StateVector> stretched = fitter_.fit_width(guess_, on_grid, false);
    if (StateVector state; stretched && solve(state = *stretched, path_) && overlap(state, *stretched) > close)
      return outcome && likeness > std::max(overlap(state, guess_), 0.8) ? direct : state;
    if (auto state = take_detour(guess_, outcome ? likeness : 0)) return std::move(*state);
    if (outcome && likeness > unrelated) return direct;
    const StateVector rough_state = stretched.value_or(guess_);
    if (StateVector state = rough_state;
        fitter_.relax(state) && solve(state, path_) && overlap(state, rough_state) > unrelated)
      return state;
    if (const std::optional<StateVector> of_another = fitter_.fit_width(guess_, on_grid, true)) {
      if (auto state = take_detour(*of_another, 0)) return std::move(*state);
    }
    throw solve_failed("no stationary state was found near the guess: Newton's method ",
                       outcome ? text("led to one whose overlap with it is only ", rough(likeness))
                               : text("got no further than a residual of ", rough(outcome.residual), " in ",
                                      newton_.iterations, " iterations"),
                       detour_, ". Try another -u0 or a finer -grid, or start where a state is known and use -family");
  }

 private:
  /// From 0 to 1, whatever the groups' phases.
  double overlap(const StateVector& state, const StateVector& guess) const {
    const PhaseSymmetries& phases = linear_.equation().phases;
    const std::vector<Complex> products = linear_.component_products(guess.u.data(), state.u.data());
    std::vector<Complex> together(products.size());  // at the first of the components that turn together
    for (std::size_t c = 0; c < products.size(); ++c) {
      std::size_t first = 0;
      while (!phases.turn_together(c, first)) ++first;
      together[first] += products[c];
    }
    double sum = 0;
    for (const Complex product : together) sum += std::abs(product);
    return sum / (linear_.norm(guess.u.data()) * linear_.norm(state.u.data()));
  }

  /// Walls and the grid push on a free state, which then rests only at certain places. Newton's method cannot take it
  /// far. `holds_part` holds the part of u along the start, in place of p.
  Newton::Outcome solve(StateVector& place, const Path& path, bool holds_part = false) {
    linear_.watch().activity = "Newton's method";
    const auto from = [&](StateVector& start) {
      const StateVector along{holds_part ? start.u : Field(), {}};
      return newton_.solve(start, path, holds_part ? &along : nullptr);
    };
    const Newton::Outcome outcome = from(place);
    if (outcome.end != Newton::Outcome::End::stalled || !(outcome.residual < 1e-2)) return outcome;
    const Point cells = way_to_rest(linear_.equation(), place.u);
    if (cells == Point{}) return outcome;
    StateVector moved = place;
    translate(linear_.equation(), moved.u, cells);
    const Newton::Outcome second = from(moved);
    if (!second) return outcome;
    place = std::move(moved);
    translate(linear_.equation(), guess_.u, cells);
    linear_.equation().warnings.warn(
        "moved", "the walls or the grid push on a state where the guess is, so it was moved to where they balance");
    return second;
  }

  std::optional<StateVector> take_detour(const StateVector& guess, double to_beat) {
    if (path_.of == Path::Of::balance) return std::nullopt;
    StateVector start = guess;
    fitter_.fit(start, true);
    Path path{path_.of, start.mu, path_.from};
    const std::vector<Complex> squares = linear_.products(start.u.data(), start.u.data());
    for (std::size_t g = 0; g < squares.size(); ++g) {
      if (path.of == Path::Of::mass) path.from[g] = linear_.equation().grid.cell() * squares[g].real();
    }
    // Holding the part along the guess works next to a linear level too, and where the mass hardly changes.
    const bool held = path.of == Path::Of::chemical_potential;
    if (!solve(start, path, held) || overlap(start, guess) < std::max(to_beat, unrelated)) return std::nullopt;
    for (std::size_t g = 0; g < squares.size(); ++g) path.from[g] = path.at(g, start.p);
    start.p = 0;
    const double first_mu = start.mu[0];
    Branch branch(newton_, path, 1);
    double reached = first_mu;
    try {
      for (BranchPoint point = branch.begin(std::move(start));; point = branch.advance(point)) {
        linear_.watch().activity = text("following the guess's branch, at mu = ", reached = point.state.mu[0]);
        if (point.state.p < 0) throw solve_failed("it turns back");
        if (point.state.p != 1) continue;
        point.state.p = 0;
        return std::move(point.state);
      }
    } catch (const Error& error) {
      detour_ = text(". The guess resembles a state with mu = ", first_mu,
                     ", but that one's branch ends at mu = ", reached, ": ", error.what());
      return std::nullopt;
    }
  }

  Newton& newton_;
  Linearisation& linear_;
  const Path& path_;
  GuessFitter fitter_;
  StateVector guess_;
  std::string detour_;
};

}  // namespace

StateVector find_nearest_state(Newton& newton, Field guess, const GuessOnGrid& on_grid, const Path& path) {
  return Finder(newton, std::move(guess), path).find(on_grid);
}

}  // namespace fnls
