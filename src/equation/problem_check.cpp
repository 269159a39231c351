#include <limits>

#include "equation/equation.hpp"
#include "equation/nonlinearity.hpp"
#include "support/errors.hpp"

namespace fnls {
namespace {

void require(bool holds, const char* option, double value, const char* wanted) {
  if (!holds) throw bad_input(option, " ", exact(value), " is out of range; give ", wanted);
}

void check_box(const Problem& problem) {
  const std::size_t dimension = problem.grid.size();
  if (dimension < 1 || dimension > 3 || *std::min_element(problem.grid.begin(), problem.grid.end()) < 1) {
    throw bad_input("-grid ", join(problem.grid, ","), " is not allowed; give one, two or three positive sizes");
  }
  const double unknowns = 2 * point_count(problem.grid);
  const double most = 0.8 * static_cast<double>(std::numeric_limits<PetscInt>::max());
  if (unknowns > most) {
    throw bad_input("-grid ", join(problem.grid, ","), " has ", rough(unknowns / 2), " points, but this PETSc's ",
                    8 * sizeof(PetscInt), "-bit indices address at most ", rough(most / 2), "; use a smaller grid",
                    sizeof(PetscInt) == 4 ? ", or a PETSc configured with --with-64-bit-indices" : "");
  }
  if (problem.domain.size() != 2 && problem.domain.size() != 2 * dimension) {
    throw bad_input("-domain ", join(problem.domain, ","), " does not fit a grid in ", dimension,
                    "D; give one pair a,b for all axes, or one pair for each");
  }
  for (const Axis& axis : axes_of(problem)) {
    const double reach = std::max(std::abs(axis.lower), std::abs(axis.upper));
    if (!(axis.spacing() > std::max(tiny, 1e-13 * reach) && reach < huge)) {
      throw bad_input("-domain ", join(problem.domain, ","), " is not allowed; give pairs a,b with a < b, below 1e30 ",
                      "in size, and far enough apart to tell the grid's points from each other");
    }
    require(problem.absorb_width == 0 ||
                (problem.absorb_width >= axis.spacing() * 2 && problem.absorb_width < (axis.upper - axis.lower) / 2),
            "-absorb_width", problem.absorb_width, "at least two cells, and less than half of the box's shortest side");
  }
}

void check_step_control(const Problem& problem) {
  options::require_choice("-ts_adapt_type", problem.ts_adapt_type, {"none", "basic"});
  tolerance_range.require("-ts_rtol", problem.ts_rtol);
  non_negative.require("-ts_atol", problem.ts_atol);
  require(problem.ts_rtol >= 1e-14 || problem.ts_atol > 0, "-ts_rtol", problem.ts_rtol, tolerance_range.wanted);
  non_negative.require("-ts_adapt_dt_min", problem.ts_adapt_dt_min);
  non_negative.require("-ts_adapt_dt_max", problem.ts_adapt_dt_max);
  require(problem.ts_adapt_dt_max == 0 || problem.ts_adapt_dt_max >= problem.ts_adapt_dt_min, "-ts_adapt_dt_max",
          problem.ts_adapt_dt_max, "at least -ts_adapt_dt_min");
}

void check_equation(const Problem& problem) {
  for (const Component& one : distinct_components(problem)) {
    alpha_range.require("-alpha", *one.alpha);
    bounded.require("-gamma", *one.gamma);
    const auto* known = one.nonlinearity.target<GridNonlinearity>();
    if (known != nullptr && known->uses[1] && !problem.kernel)
      throw bad_input("-nonlinearity uses m, which is the density convolved with a response; give that with -kernel");
  }
  bounded.require("-rho", problem.rho);
  non_negative.require("-beta", problem.beta);
  bounded.require("-rotation", problem.rotation);
  if (problem.rotation != 0 && problem.grid.size() == 1)
    throw bad_input("-rotation turns the x-y plane; give a -grid in 2D or 3D");
  const std::vector<Component> all = distinct_components(problem);
  if (problem.fit_walls && is_periodic(problem))
    throw bad_input("-fit_walls needs walls; leave it out, or leave out -boundary periodic");
  if (problem.fit_walls && std::any_of(all.begin(), all.end(), [&](const Component& one) {
        return one.dispersion || one.alpha != problem.alpha;
      }))
    throw bad_input(
        "-fit_walls places the points for one -alpha and no -dispersion; give the box as a -shape instead, such as "
        "abs(x)-1");
  const auto responds = [](const Component& one) {
    const auto* known = one.nonlinearity.target<GridNonlinearity>();
    return one.nonlinearity && (known == nullptr || known->uses[1]);
  };
  if (problem.kernel && std::none_of(all.begin(), all.end(), responds))
    throw bad_input("-kernel acts through m, which f does not use; give a -nonlinearity such as 'm' or 'n+0.5*m'");
  for (const auto& row : problem.coupling) {
    for (const Complex entry : row) bounded.require("-coupling", std::abs(entry));
    if (row.size() == problem.coupling.size()) continue;
    throw bad_input("-coupling is not square: it has ", problem.coupling.size(),
                    problem.coupling.size() == 1 ? " row" : " rows", ", and one of ", row.size(),
                    row.size() == 1 ? " entry" : " entries",
                    "; write a matrix like '0,1;1,0', or one number to couple neighbours");
  }
}

}  // namespace

void check_components(const Problem& problem, std::size_t components) {
  const std::string has = text(", but the run has ", components, components == 1 ? " component" : " components");
  if (components < 1 || components > most_components)
    throw bad_input("a run takes 1 to ", most_components, " components, not ", components);
  if (!problem.components.empty() && problem.components.size() != components)
    throw bad_input("Problem::components has ", problem.components.size(), " entries", has,
                    "; give none, or one for each");
  if (const std::size_t rows = problem.coupling.size(); rows > 1 ? rows != components : rows == 1 && components == 1) {
    throw bad_input("-coupling ", rows > 1 ? text("is a ", rows, " x ", rows, " matrix") : "couples components", has,
                    "; make them agree. Initial data for two is written like -u0 'sech(x);0'");
  }
  for (const Component& one : distinct_components(problem)) {
    const auto* known = one.nonlinearity.target<GridNonlinearity>();
    for (std::size_t c = components; known != nullptr && c < most_components; ++c) {
      if (known->uses[2 + c])
        throw bad_input("-nonlinearity uses n", c + 1, has, "; use n, or n1",
                        components > 1 ? text(" to n", components) : "");
    }
  }
}

void check_problem(const Problem& problem) {
  check_equation(problem);
  positive.require("-ts_dt", problem.dt);
  options::require_choice("-boundary", problem.boundary, {"zero", "periodic"});
  if (problem.space_order != spectral) order_range.require("-space_order", problem.space_order);
  require(problem.space_order % 2 == 0, "-space_order", problem.space_order, order_range.wanted);
  non_negative.require("-absorb_strength", problem.absorb_strength);
  if (problem.absorb_strength > 0 && problem.absorb_width == 0) {
    throw bad_input("-absorb_strength needs a layer to act in; give -absorb_width too");
  }
  check_box(problem);
  check_step_control(problem);
}

void check_initial_fields(const Grid& grid, const std::vector<Field>& fields) {
  for (std::size_t c = 0; c < fields.size(); ++c) {
    const std::string option = c < 2 ? text("-", component_name(c), "0") : text("-u0 for ", component_name(c));
    double largest = 0;
    collectively(grid.comm(), [&] {
      grid.for_each_point([&](Index local, const MultiIndex& j) {
        const double size = std::abs(fields[c][local].real()) + std::abs(fields[c][local].imag());
        largest = std::max(largest, size);
        if (size < 1e50) return;
        throw bad_input(option, ": the initial data is not finite, or beyond 1e50, at ", grid.describe(grid.point(j)),
                        "; correct it there, or choose a grid that avoids the point");
      });
    });
    largest = global_max(grid.comm(), largest);
    if (largest > 0 && largest < 1e-50) {
      throw bad_input(option, ": the initial data is at most ", rough(largest),
                      " on the grid; move it into -domain, or rescale it");
    }
  }
}

}  // namespace fnls
