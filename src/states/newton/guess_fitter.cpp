#include "states/newton/guess_fitter.hpp"

#include "states/generators.hpp"

namespace fnls {

void GuessFitter::scale(StateVector& place, std::optional<std::size_t> group, double factor) const {
  const Equation& equation = linear_.equation();
  for (std::size_t c = 0; c < equation.components.size(); ++c) {
    if (group && equation.phases.charge(*group, c) == 0) continue;
    double* const values = parts(place.u.data() + c * linear_.points());
    set_scaled(2 * linear_.points(), factor, values, values);
  }
}

// Each μ in turn takes out of f the part along its own q u, by least squares.
void GuessFitter::take_mean_mu(StateVector& place) {
  const Equation& equation = linear_.equation();
  linear_.mu.assign(linear_.groups(), 0);
  linear_.apply(place.u.data(), f_.data());
  const std::vector<double> squares = linear_.generator_squares(place.u.data());
  for (std::size_t g = 0; g < squares.size(); ++g) {
    if (squares[g] > 0) place.mu[g] = linear_.products(place.u.data(), f_.data())[g].real() / squares[g];
    for (std::size_t c = 0; c < equation.components.size(); ++c) {
      const Index first = c * linear_.points();
      add_scaled(2 * linear_.points(), -place.mu[g] * equation.phases.charge(g, c), parts(place.u.data() + first),
                 parts(f_.data() + first));
    }
  }
  linear_.mu.assign(place.mu.begin(), place.mu.end());
}

void GuessFitter::give_masses(StateVector& place) {
  for (std::size_t g = 0; g < linear_.groups(); ++g) {
    const double mass = linear_.equation().grid.cell() * linear_.products(place.u.data(), place.u.data())[g].real();
    if (path_.from[g] * mass > 0) scale(place, g, std::sqrt(path_.from[g] / mass));
  }
  linear_.move_to(place.u.data());
  take_mean_mu(place);
}

double GuessFitter::misfit(StateVector& place, bool free_mu) try {
  linear_.move_to(place.u.data());
  linear_.mu.assign(place.mu.begin(), place.mu.end());
  free_mu ? take_mean_mu(place) : linear_.apply(place.u.data(), f_.data());
  linear_.precondition(f_.data(), pf_.data());
  return std::fmin(linear_.norm(pf_.data()) / linear_.norm(place.u.data()), huge);
} catch (const Error&) {
  return huge;
}

void GuessFitter::fit_amplitude(StateVector& place, std::optional<std::size_t> group, bool free_mu, int octaves) {
  const auto at = [&](double octave) {
    StateVector tried = place;
    scale(tried, group, std::exp2(octave));
    return misfit(tried, free_mu);
  };
  std::vector<std::pair<double, double>> scan{{at(0), 0}};
  for (double octave = 0.5; octave <= octaves; octave += octave < 6 ? 0.5 : 1) {
    for (const double way : {1, -1}) scan.emplace_back(at(way * octave), way * octave);
  }
  auto [least, best] = *std::min_element(scan.begin(), scan.end());
  for (int halving = 2; halving < 7; ++halving) {
    for (const double octave : {best + std::exp2(-halving), best - std::exp2(-halving)})
      std::tie(least, best) = std::min(std::pair(least, best), scan.emplace_back(at(octave), octave));
  }
  for (const auto& [value, octave] : scan) {
    if (value <= 1.1 * least + (free_mu ? 0.01 : 0) && std::abs(octave) < std::abs(best)) best = octave;
  }
  scale(place, group, std::exp2(best));
  misfit(place, free_mu);
}

void GuessFitter::prepare(const StateVector& guess) {
  linear_.watch().activity = "fitting the guess";
  StateVector linear_only = guess;
  linear_.move_to(guess.u.data(), Equation::Terms::linear);
  take_mean_mu(linear_only);
  linear_.prepare();
}

double GuessFitter::fit_prepared(StateVector& place, int octaves, bool of_any_state) {
  const bool free_mu = of_any_state || path_.of != Path::Of::chemical_potential;
  if (path_.of == Path::Of::mass && !of_any_state) {
    give_masses(place);
  } else {
    fit_amplitude(place, std::nullopt, free_mu, octaves);
    for (std::size_t g = 0; linear_.groups() > 1 && g < linear_.groups(); ++g) fit_amplitude(place, g, free_mu, 2);
  }
  return misfit(place, free_mu);
}

std::optional<StateVector> GuessFitter::fit_width(const StateVector& guess, const GuessOnGrid& on_grid,
                                                  bool of_any_state) {
  const Equation& equation = linear_.equation();
  prepare(guess);
  StateVector plain = guess;
  std::optional<StateVector> best;
  double least = 0.8 * fit_prepared(plain, 5, of_any_state);
  const Point centre = centre_of(equation, guess.u);
  for (int step = -7; step <= 7; ++step) {
    try {
      std::vector<Axis> axes = equation.grid.axes();
      for (std::size_t a = 0; a < axes.size(); ++a) {
        for (double* end : {&axes[a].lower, &axes[a].upper})
          *end = centre[a] + (*end - centre[a]) * std::exp2(step / 3.0);
      }
      StateVector tried{on_grid({equation.comm(), axes}), guess.mu};
      confine(equation, tried.u.data());
      const double norm = linear_.norm(tried.u.data());
      if (!(norm > 0)) continue;
      scale(tried, std::nullopt, linear_.norm(guess.u.data()) / norm);
      const double value = fit_prepared(tried, 5, of_any_state);
      if (value < least) std::tie(best, least) = std::pair(std::move(tried), value);
    } catch (const Error&) {
      continue;  // the guess has no values out there
    }
  }
  return best;
}

void GuessFitter::balance(StateVector& place) {
  const auto excess = [&] {
    linear_.move_to(place.u.data());
    linear_.apply(place.u.data(), f_.data());
    return linear_.product(place.u.data(), f_.data()).real() / std::pow(linear_.norm(place.u.data()), 2);
  };
  double step = 0.01, before = excess();
  for (int pass = 0; pass < 4 && std::abs(step) > 1e-3; ++pass) {
    scale(place, std::nullopt, std::exp(step));
    const double now = excess();
    step = now != before ? std::clamp(step * now / (std::exchange(before, now) - now), -0.3, 0.3) : 0;
  }
}

bool GuessFitter::relax(StateVector& place) try {
  linear_.watch().activity = "relaxing the guess";
  for (int pass = 0; pass < 100 && path_.of != Path::Of::balance; ++pass) {
    linear_.mu.assign(place.mu.begin(), place.mu.end());
    path_.of == Path::Of::mass ? give_masses(place) : balance(place);
    linear_.prepare();
    linear_.precondition(f_.data(), pf_.data());
    if (linear_.norm(pf_.data()) < 0.01 * linear_.norm(place.u.data())) return pass > 0;
    add_scaled(2 * linear_.size(), -0.5, parts(pf_.data()), parts(place.u.data()));
  }
  return false;
} catch (const Error&) {
  return false;
}

}  // namespace fnls
