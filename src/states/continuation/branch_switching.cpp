#include "states/continuation/branch_switching.hpp"

#include "states/eigen/eigen_operator.hpp"

namespace fnls {
namespace {

/// The first point is sought on a plane at this distance from the bifurcation. That is halved down to the second value,
/// as long as the point is not found or lies beyond a mark.
constexpr double first_distance = 0.02;
constexpr double least_distance = 1e-3;
/// The known branch bends, and so meets that plane too, but at more than this many times its distance.
constexpr double farthest_over_distance = 5;
/// A step in p may change the fields by up to this share, however short it is.
constexpr double largest_change_with_p = 0.1;

/// The eigenvalues of a multiple mode agree to this share, although the grid may break the symmetry behind it.
constexpr double same_eigenvalue = 0.05;
/// A vector is another one of the same eigenvalue if at least this much of it is orthogonal to the known ones.
constexpr double least_new_part = 0.05;
/// This covers the triple eigenvalues of a cube's symmetry.
constexpr std::size_t highest_multiplicity = 3;
/// Two branches are mirror images if p, μ and the mass bend alike along them, to this share.
constexpr double same_bending = 0.05;

StateVector direction_of_fields(const StateVector& like, Field stack) {
  return {std::move(stack), std::vector<double>(like.mu.size()), 0};
}

void make_unit(const Branch& branch, StateVector& direction, const StateVector& at) {
  direction.scale(1 / std::sqrt(branch.product(direction, direction, at)));
}

/// Returns an orthonormal basis of the null space at a bifurcation, which begins with `mode`. The other vectors are
/// sought beside it, where their eigenvalue differs from those that are zero all along the branch.
std::vector<Field> null_space(const Branch& branch, const StateVector& bifurcation, const Field& mode,
                              const StateVector& beside, double eigenvalue_beside) {
  const Linearisation& linear = branch.linear();
  std::vector<Field> basis{mode};
  for (std::size_t seed = 1; seed == basis.size() && seed < highest_multiplicity; ++seed) {
    for (const SoftMode& other : soft_modes(branch, beside, static_cast<Index>(seed))) {
      if (std::abs(other.eigenvalue / eigenvalue_beside - 1) > same_eigenvalue) continue;
      std::optional<SoftMode> null = soft_mode_like(branch, bifurcation, other.stack);
      if (!null || std::abs(null->eigenvalue / eigenvalue_beside) > same_eigenvalue) continue;
      for (const Field& known : basis) {
        const double overlap = linear.product(known.data(), null->stack.data()).real();
        add_scaled(2 * linear.size(), -overlap, parts(known.data()), parts(null->stack.data()));
      }
      if (normalise(linear, null->stack) > least_new_part) basis.push_back(std::move(null->stack));
    }
  }
  return basis;
}

/// Returns the known branch's tangent at a bifurcation, where Newton's matrix cannot give it. A chord's direction is
/// the mean of the tangents at its ends.
StateVector tangent_at(const Branch& branch, const StateVector& bifurcation, const BranchPoint& beside) {
  StateVector tangent = bifurcation;
  tangent.add(-1, beside.state);
  make_unit(branch, tangent, bifurcation);
  tangent.scale(std::copysign(2, branch.product(tangent, beside.tangent, bifurcation)));
  tangent.add(-1, beside.tangent);
  make_unit(branch, tangent, bifurcation);
  return tangent;
}

std::optional<Departure> departure_along(Branch& branch, const StateVector& bifurcation, const StateVector& direction,
                                         bool& is_unbalanced) {
  const Linearisation& linear = branch.linear();
  std::optional<Departure> departure;
  for (double distance = first_distance; distance > least_distance; distance /= 2) {
    StateVector state = bifurcation;
    state.add(distance, direction);
    const NewtonResult result = branch.newton().correct(state, branch.path(), &direction);
    if (result.status == NewtonResult::Status::unbalanced) {
      is_unbalanced = true;
      return std::nullopt;
    }
    StateVector way = state;
    way.add(-1, bifurcation);
    const double change = linear.norm(way.u.data()) / linear.norm(bifurcation.u.data());
    const double allowed = farthest_over_distance * distance + largest_change_with_p * std::abs(direction.p);
    if (!result.converged() || change > allowed) continue;
    const bool passes_mark = branch.mark_between(bifurcation.p, state.p).has_value();
    if (std::optional<BranchPoint> point = branch.with_tangent(std::move(state), &direction)) {
      departure = {std::move(*point), std::sqrt(branch.product(way, way, bifurcation))};
      if (!passes_mark) break;
    }
  }
  return departure;
}

bool are_mirror_images(const Departure& a, const Departure& b) {
  double difference = 0;
  double size = 0;
  const auto compare = [&](double slope_of_a, double slope_of_b) {
    difference = std::hypot(difference, slope_of_a / a.distance - slope_of_b / b.distance);
    size = std::hypot(size, slope_of_a / a.distance);
  };
  compare(a.point.tangent.p, b.point.tangent.p);
  compare(a.point.mass_slope, b.point.mass_slope);
  return difference <= same_bending * size;
}

}  // namespace

void Departure::transfer(Archive& archive, const Equation& equation) {
  point.transfer(archive, equation);
  archive("distance", distance);
  archive("origin", origin);
}

std::vector<StateVector> directions_across(const Branch& branch, const StateVector& bifurcation, const Field& mode,
                                           const BranchPoint& beside, double eigenvalue_beside) {
  const std::vector<Field> basis = null_space(branch, bifurcation, mode, beside.state, eigenvalue_beside);
  // A symmetry allows branches only in special directions. Newton's method finds those from the nearest of these.
  std::vector<StateVector> directions;
  for (std::size_t k = 0; k < basis.size(); ++k) {
    directions.push_back(direction_of_fields(bifurcation, basis[k]));
    for (std::size_t other = 0; other < k; ++other) {
      for (const double sign : {1, -1}) {
        directions.push_back(direction_of_fields(bifurcation, basis[k]));
        directions.back().add(sign, direction_of_fields(bifurcation, basis[other]));
      }
    }
  }
  const StateVector tangent = tangent_at(branch, bifurcation, beside);
  for (StateVector& direction : directions) {
    direction.add(-branch.product(direction, tangent, bifurcation), tangent);
    make_unit(branch, direction, bifurcation);
  }
  return directions;
}

StateVector direction_of_p(const StateVector& bifurcation) {
  StateVector direction = direction_of_fields(bifurcation, Field(bifurcation.u.size()));
  direction.p = 1;
  return direction;
}

Departures departures_from(Branch& branch, const StateVector& bifurcation, const std::vector<StateVector>& directions) {
  Departures departures;
  std::vector<Departure>& found = departures.found;
  for (const StateVector& direction : directions) {
    for (const double sign : {1, -1}) {
      StateVector heading = direction;
      heading.scale(sign);
      std::optional<Departure> next = departure_along(branch, bifurcation, heading, departures.some_are_unbalanced);
      const auto mirrors_next = [&](const Departure& earlier) { return are_mirror_images(earlier, *next); };
      if (next && std::none_of(found.begin(), found.end(), mirrors_next)) found.push_back(std::move(*next));
    }
  }
  const auto heads_back = [](const Departure& departure) { return departure.point.tangent.p < 0; };
  if (!std::all_of(found.begin(), found.end(), heads_back))
    found.erase(std::remove_if(found.begin(), found.end(), heads_back), found.end());
  return departures;
}

}  // namespace fnls
