#include "states/continuation/branch.hpp"

namespace fnls {
namespace {

constexpr double longest_step = 0.3, shortest_step = 1e-5;
/// Beyond these the corrector may have jumped to another branch: its move over the step, and the cosine of the turn.
constexpr double farthest_correction = 0.3, least_cosine = 0.9;
constexpr double farthest_back = 4;  // in p

}  // namespace

double Branch::product(const StateVector& a, const StateVector& b, const StateVector& at) const {
  const Linearisation& linear = newton_.linear();
  return linear.product(a.u.data(), b.u.data()).real() / std::pow(linear.norm(at.u.data()), 2) + a.p * b.p;
}

// These two checks leave p out. On a short path it would outweigh the fields, and hide a jump between them.
double Branch::cosine_of(const StateVector& a, const StateVector& b) const {
  const Linearisation& linear = newton_.linear();
  const double lengths = linear.norm(a.u.data()) * linear.norm(b.u.data());
  return lengths > 0 ? linear.product(a.u.data(), b.u.data()).real() / lengths : 1;
}

bool Branch::correct(const StateVector& start, StateVector& guess, const StateVector* normal) {
  const Linearisation& linear = newton_.linear();
  StateVector move = guess, correction = guess;
  if (!(last_ = newton_.solve(guess, path_, normal, true))) return false;
  move.add(-1, start);
  correction.add(-1, guess);
  return linear.norm(correction.u.data()) <=
         farthest_correction * linear.norm(move.u.data()) + 1e-6 * linear.norm(start.u.data());
}

std::optional<BranchPoint> Branch::point_at(StateVector state, const StateVector* heading) {
  BranchPoint point{std::move(state), {}};
  if (!newton_.find_tangent(point.state, path_, heading, point.tangent)) return std::nullopt;
  point.tangent.scale(1 / std::sqrt(product(point.tangent, point.tangent, point.state)));
  point.mass_slope = 2 * (product(point.state, point.tangent, point.state) - point.state.p * point.tangent.p);
  return point;
}

BranchPoint Branch::begin(StateVector state, const StateVector* heading) {
  std::optional<BranchPoint> point = point_at(std::move(state), heading);
  if (point) return std::move(*point);
  throw solve_failed("its states do not change with ",
                     path_.of == Path::Of::mass ? "the mass there; give -chemical_potential" : "mu there; give -mass",
                     " instead");
}

std::optional<double> Branch::mark_between(double from, double to) const {
  const double way = to > from ? 1 : -1;
  double number = std::round(from * marks());
  if (way * mark(number) <= way * from) number += way;
  return way * mark(number) <= way * to + 1e-9 ? std::optional(mark(number)) : std::nullopt;
}

std::optional<BranchPoint> Branch::try_step(const BranchPoint& here) {
  const StateVector& start = here.state;
  StateVector guess = start;
  // A step that would end just short of a mark goes all the way.
  guess.add(1.2 * step, here.tangent);
  std::optional<double> landing = mark_between(start.p, guess.p);
  if (!landing) {
    guess.add(-0.2 * step, here.tangent);
    if (!correct(start, guess, &here.tangent)) return std::nullopt;
    landing = mark_between(start.p, guess.p);
  }
  if (landing) {
    const double share = (*landing - start.p) / (guess.p - start.p);
    guess.scale(share);
    guess.add(1 - share, start);
    guess.p = *landing;
    if (!correct(start, guess, nullptr)) return std::nullopt;
  }
  std::optional<BranchPoint> next = point_at(std::move(guess), &here.tangent);
  if (!next) return std::nullopt;
  const double cosine = cosine_of(here.tangent, next->tangent);
  if (cosine < least_cosine) return std::nullopt;
  if (cosine > 0.98) step = std::min(1.5 * step, longest_step);
  return next;
}

void Branch::check_going_on(const BranchPoint& here) const {
  // If only the amplitude still falls, p has half of its slope left to go.
  if (here.mass_slope < -1.99 && std::abs(here.tangent.p) < 1e-3 * (1 - here.state.p))
    throw solve_failed("its mass falls to zero, at a level of the linear part");
  if (here.state.p < -farthest_back)
    throw solve_failed("it has turned back at a fold, and gone ", farthest_back, " times as far the other way");
  if (steps_taken > 20 * marks() + 300)
    throw solve_failed("it has taken ", steps_taken, " steps without reaching the end");
}

BranchPoint Branch::advance(const BranchPoint& here) {
  check_going_on(here);
  for (; step >= shortest_step; step /= 2) {
    std::optional<BranchPoint> next = try_step(here);
    if (!next) continue;
    ++steps_taken;
    return std::move(*next);
  }
  step = longest_step;
  throw solve_failed(last_.end == Newton::Outcome::End::unbalanced
                         ? "gain and loss do not balance beyond it"
                         : "Newton's method finds no state beyond it, however short the step");
}

// A growth rate is simply zero on one side. So the root is extrapolated from the two latest positive values, and is
// approached from their side. Bisection stands in until there are two, and after a step that has gone too far.
StateVector Branch::locate(BranchPoint outside, BranchPoint inside, double value, double enough,
                           const std::function<double(const BranchPoint&)>& measure) {
  const StateVector heading = inside.tangent;  // those next to a crossing could turn it round
  for (double to_root = huge;;) {
    StateVector chord = outside.state;
    chord.add(-1, inside.state);
    const double length = std::sqrt(product(chord, chord, inside.state));
    chord.scale(1 / length);
    const bool extrapolates = to_root > 0 && to_root < length;
    const double reach = extrapolates ? to_root : length / 2;
    const auto at = [&](double way) {
      StateVector place = inside.state;
      place.add(way, chord);
      return place;
    };
    if (reach < enough) return at(reach);
    // Where branches cross, Newton's method may fail or change to the other. It then gets a shorter way.
    std::optional<BranchPoint> point;
    double way = 2 * (extrapolates ? 0.95 : 1) * reach;
    while (!point && (way /= 2) > reach / 10) {
      if (StateVector state = at(way); correct(inside.state, state, &chord))
        point = point_at(std::move(state), &heading);
      if (point && std::abs(cosine_of(point->tangent, chord)) < least_cosine) point.reset();
    }
    if (!point && reach > 1e-3) {
      newton_.linear().equation().warnings.warn(
          "threshold", text("the threshold near mu = ", inside.state.first_mu(), " is known only to a relative ",
                            rough(reach), ", as Newton's method finds no nearer state"));
    }
    if (!point) return at(reach);
    const double now = measure(*point);
    to_root = now > 0 ? way * now / (std::exchange(value, now) - now) : huge;
    (now > 0 ? inside : outside) = std::move(*point);
  }
}

}  // namespace fnls
