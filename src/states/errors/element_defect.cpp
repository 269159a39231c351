// What the elements of a non-uniform grid get wrong of a field. Their last two degrees stand in for those that they
// lack. A state makes the energy stationary, so that changes only by the square of the field's error. The constants
// are fitted to solitons and levels with α from 0.5 to 3.
#include "equation/kernel_reach.hpp"
#include "grid/polynomial_tails.hpp"
#include "states/errors/defect.hpp"

namespace fnls {
namespace {

/// The field's largest error in an element is about this many times its mean.
constexpr double peak_over_mean = 1.5;
/// Next to a physical wall, values count only where the density is above this share of its peak, as in -error_check.
constexpr double large_density = 0.01;
/// The far end of an infinite axis costs this share of what K's kernel is worth at that distance.
constexpr double share_of_far_end = 0.3;
/// The weight of the point next to a wall is this many times its distance from it.
constexpr double cells_in_first_weight = 1.7;
/// The discrete wall misses the true one by about this share of that distance, for each unit by which α differs from 2.
constexpr double misplacement_of_graded_wall = 0.08;

/// Collective. Returns the field's mass at each point of an axis, summed over the other axes.
std::vector<double> masses_along(const Grid& grid, int axis, const Field& u) {
  std::vector<double> masses(grid.axis(axis).points);
  grid.for_each_point([&](Index local, const MultiIndex& j) { masses[j[axis]] += std::norm(u[local]); });
  reduce(grid.comm(), masses, MPI_SUM);
  return masses;
}

/// Adds up the values at the points inside an element.
double sum_inside(const ElementChain& chain, std::size_t e, const std::vector<double>& values) {
  double sum = 0;
  for (int k = 1; k < chain.elements()[e].degree; ++k) sum += values[*chain.point_of(e, k)];
  return sum;
}

/// What one element holds of a field, summed over the other axes.
struct Content {
  /// The mass in the last two degrees.
  double tail = 0;
  /// The mean density, and that of the degrees that are missing, over the largest mean of any element.
  double density = 0;
  double missing_density = 0;
};

/// Collective.
std::vector<Content> contents_along(const Grid& grid, int axis, const PolynomialTails& tails, const Field& u) {
  const ElementChain& chain = grid.axis(axis).layout->chain;
  const std::vector<double> masses = masses_along(grid, axis, u);
  std::vector<double> of_tails = tails.masses_along(axis, u.data());
  reduce(grid.comm(), of_tails, MPI_SUM);
  std::vector<Content> contents;
  double largest = 0;
  for (std::size_t e = 0; e < chain.elements().size(); ++e) {
    const double tail = sum_inside(chain, e, of_tails);
    const double mass = sum_inside(chain, e, masses);
    const double volume = sum_inside(chain, e, chain.weights());
    // The coefficients are taken to go on falling at their mean rate.
    const double fall = std::pow(std::min(ratio(tail, mass), 1.0), 2.0 / chain.elements()[e].degree);
    contents.push_back({tail, mass / volume, fall * tail / volume});
    largest = std::max(largest, mass / volume);
  }
  for (Content& content : contents) {
    content.density = ratio(content.density, largest);
    content.missing_density = ratio(content.missing_density, largest);
  }
  return contents;
}

/// Collective. Returns ∫|u| over the domain.
double integral_of_modulus(const Grid& grid, const Field& u) {
  double sum = 0;
  grid.for_each_point([&](Index local, const MultiIndex& j) {
    if (grid.is_beyond_domain(j)) return;
    sum += grid.root_weight(local) * std::abs(u[local]);
  });
  return global_sum(grid.comm(), sum);
}

}  // namespace

void DefectMeter::add_elements(std::size_t c, const Field& u, double mu, Sums& sums) const {
  const Grid& grid = equation_.grid;
  const PolynomialTails tails(grid, PolynomialTails::Degrees::last_two);
  double peak = 0;
  for (Index j = 0; j < grid.local_points(); ++j) peak = std::max(peak, grid.density(u[j], j));
  sums.peak = std::sqrt(global_max(grid.comm(), peak));
  // The terms that bind a state are about as large as its kinetic energy. A linear level has no products to alias.
  const double nonlinear_rate = is_nonlinear_ ? sums.kinetic / sums.power : 0;
  const int further_dimensions = space_dimension(equation_.problem) - grid.dimension();
  for (int a = 0; a < grid.dimension(); ++a) {
    const std::vector<Element>& elements = grid.axis(a).layout->chain.elements();
    const std::vector<Content> contents = contents_along(grid, a, tails, u);
    for (std::size_t e = 0; e < elements.size(); ++e) {
      const Content& content = contents[e];
      const double degree = elements[e].degree;
      const double of_lacking_waves = symbol_along(c, a, 2 * degree / elements[e].width()) + std::abs(mu - bottoms_[c]);
      // The quadrature folds the nonlinearity's products back, and those fall more slowly than the field's own
      // coefficients. At r = 0 the weights also hide a part of the tail.
      const bool is_at_origin = e == 0 && grid.axis(a).is_radius();
      const double power_of_degree = 2 + (is_at_origin ? further_dimensions / 2.0 : 0);
      const double of_aliasing = nonlinear_rate * content.density * std::pow(degree, power_of_degree);
      sums.energy.grid += (of_lacking_waves + of_aliasing) * content.tail;
      if (has_physical_walls(equation_.problem) && content.density < large_density) continue;
      sums.field.grid = std::max(sums.field.grid, peak_over_mean * sums.peak * std::sqrt(content.missing_density));
    }
  }
  if (is_infinite(equation_.problem)) add_far_elements(c, u, sums);
  if (!equation_.problem.kernel || sums.power == 0) return;
  // A kernel that binds the state has an energy of about the kinetic one.
  const double volume = std::pow(integral_of_modulus(grid, u), 2) / sums.power;
  const double width = std::pow(volume, 1.0 / space_dimension(equation_.problem));
  sums.energy.grid += sums.kinetic * share_of_kernel_out_of_reach(equation_.problem, grid, width);
}

// A fractional K reaches far, so what the far elements get wrong of its kernel acts on the whole of the field, however
// small that is out there. The kernel falls as a power of the distance, and the ratio of an element's ends tells how
// well its polynomials follow that.
void DefectMeter::add_far_elements(std::size_t c, const Field& u, Sums& sums) const {
  const Grid& grid = equation_.grid;
  const double integral = integral_of_modulus(grid, u);
  const bool is_riesz = !equation_.laplacian(c).stencil().riesz.empty();
  for (int a = 0; a < grid.dimension(); ++a) {
    const Axis& axis = grid.axis(a);
    const auto energy_at = [&](double distance) {
      const double symbol = symbol_along(c, a, 1 / distance);
      const double at_twice_the_k = symbol_along(c, a, 2 / distance);
      if (symbol == 0 || at_twice_the_k == 0) return 0.0;
      // An even order is local. The kernel of a Riesz operator lies on the axes.
      const double reach = std::abs(std::sin(pi / 2 * std::log2(at_twice_the_k / symbol)));
      const double overlap = is_riesz ? sums.power * (axis.upper - axis.lower) / distance
                                      : integral * integral / std::pow(distance, space_dimension(equation_.problem));
      return reach * symbol * overlap;
    };
    const std::vector<Element>& elements = axis.layout->chain.elements();
    for (const Element& element : elements) {
      if (element.lower < axis.upper) continue;
      const double distance = element.lower - axis.centre();
      const double root = std::sqrt((element.upper - axis.centre()) / distance);
      sums.energy.grid += energy_at(distance) * std::pow((root - 1) / (root + 1), 2 * element.degree);
    }
    sums.energy.grid += share_of_far_end * energy_at(elements.back().upper - axis.centre());
  }
}

// This is the formula of add_walls(), in which the gap between a wall and the point next to it is the cell.
void DefectMeter::add_walls_of_elements(std::size_t c, const Level& level, double mu, Sums& sums) {
  const Grid& grid = equation_.grid;
  const MediumAndShape* medium = equation_.laplacian(c).medium_and_shape();
  const Stencil& stencil = equation_.laplacian(c).stencil();
  Component own = component_of(equation_.problem, c);
  own.alpha = stencil.alpha;  // A dispersion counts as of the order 2.
  Densities densities = equation_.make_densities();
  LocalTerm linear_term{};
  ErrorParts energy;
  double missing_density = 0;
  grid.for_each_point([&](Index local, const MultiIndex& j) {
    for (int a = 0; a < grid.dimension(); ++a) {
      const Axis& axis = grid.axis(a);
      const bool is_first = j[a] == 0 && !axis.is_radius();
      if (!is_first && j[a] != axis.points - 1) continue;
      const double cell = std::abs(axis.coordinate(j[a]) - (is_first ? axis.lower : axis.upper));
      const double half_width = axis.upper - axis.centre();
      densities.read(level, level, local, 1);
      equation_.evaluate(c, densities, linear_term, Equation::Terms::linear);
      const double gap = std::abs(linear_term.real[0] + bottoms_[c] - mu) + symbol_along(c, a, pi / half_width);
      const double a_of_medium = medium != nullptr ? std::pow(medium->weight[local], 2) : 1;
      const double cost = a_of_medium * symbol_along(c, a, 1 / cell) + gap;
      const double mass = std::norm(level[c].u[local]) / cells_in_first_weight;
      if (has_physical_walls(equation_.problem)) {
        const double order = own.dispersion ? 1 : stencil.alpha_along(a);
        energy.grid += misplacement_of_graded_wall * std::abs(order - 2) * cost * mass;
      } else {
        energy.box += cost * mass * half_width / tail_power(own, space_dimension(equation_.problem), a) / cell;
        missing_density = std::max(missing_density, ratio(cost * grid.density(level[c].u[local], local), gap));
      }
    }
  });
  reduce(grid.comm(), energy, MPI_SUM);
  sums.energy = sums.energy + energy;
  sums.field.box = std::sqrt(global_max(grid.comm(), missing_density));
}

}  // namespace fnls
