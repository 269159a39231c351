#include "states/bands/lattice.hpp"

#include "equation/coefficients.hpp"
#include "equation/source_formula.hpp"
#include "formula/bloch_formula.hpp"
#include "operator/stencil.hpp"
#include "operator/symbol.hpp"
#include "support/errors.hpp"

namespace fnls {
namespace {

/// A formula is compared with its shifted copy at this many points along each axis.
constexpr Index points_on_face = 13;
/// Those points lie this share of a side before and behind a face. It is no simple fraction, so that they miss the
/// jumps of a formula. What lies further out is free, as one may well write down the cell's own well alone.
constexpr double distance_from_face = 0.0307;
/// A mismatch below this share of a formula's range comes from the digits with which π is typed in -domain.
constexpr double negligible_mismatch = 1e-4;
/// A mismatch below this share of a formula's size is a rounding error.
constexpr double rounding_share = 1e-12;

/// Returns a component's symbol at k + q. The grid cannot tell that wave from its aliases, and takes the longest.
Symbol shifted_symbol(const Problem& cell, std::size_t c, const Point& q) {
  const Component own = component_of(cell, c);
  const Stencil stencil{*own.alpha, cell.space_order, own.riesz};
  return [axes = axes_of(cell), dispersion = own.dispersion, gamma = *own.gamma, stencil, q](Point k) -> Complex {
    Point xi{};
    for (std::size_t a = 0; a < axes.size(); ++a) {
      const double spacing = axes[a].spacing();
      xi[a] = std::remainder((k[a] + q[a]) * spacing, 2 * pi);
      k[a] = xi[a] / spacing;
    }
    return dispersion ? dispersion(k) : gamma * stencil.symbol(axes, xi);
  };
}

bool repeats(const std::vector<Axis>& axes, const std::function<Complex(const Point&)>& function) try {
  std::vector<Axis> coarse = axes;
  for (Axis& axis : coarse) axis.points = points_on_face;
  const Grid samples(MPI_COMM_SELF, coarse);
  std::optional<Complex> first;
  double range = 0;
  double mismatch = 0;
  samples.for_each_point([&](Index /*local*/, const MultiIndex& j) {
    Point inside = samples.point(j);
    for (std::size_t a = 0; a < axes.size(); ++a) inside[a] += distance_from_face * (axes[a].upper - axes[a].lower);
    if (!first) first = function(inside);
    range = std::max(range, std::abs(function(inside) - *first));
    for (std::size_t a = 0; a < axes.size(); ++a) {
      if (j[a] > 0) continue;
      const double side = axes[a].upper - axes[a].lower;
      for (const double offset : {-distance_from_face, distance_from_face}) {
        Point near = inside;
        Point far = inside;
        near[a] = axes[a].lower + offset * side;
        far[a] = near[a] + side;
        mismatch = std::max(mismatch, std::abs(function(near) - function(far)));
      }
    }
  });
  return mismatch <= negligible_mismatch * range + rounding_share * std::abs(first.value());
} catch (const Error&) {
  return false;  // The formula has no value just outside the cell.
}

}  // namespace

void require_lattice_source(const Problem& problem, std::size_t components) {
  if (has_source_functions(problem))
    throw bad_input("-bands cannot tell whether a function among Problem::sources is linear; give it as a formula");
  const SourceFormula* source = source_formula_of(problem);
  if (source == nullptr || keeps_bloch_waves(source->for_components(components))) return;
  throw bad_input("-bands needs a -source without integral, conj, real or imag of a field, since those mix the ",
                  "wavenumbers of a lattice; leave that part out");
}

Problem linear_part_of(Problem problem) {
  problem.rho = 0;
  problem.nonlinearity = nullptr;
  problem.kernel = nullptr;
  for (Component& component : problem.components) component.nonlinearity = nullptr;
  return problem;
}

Problem bloch_problem(const Problem& cell, const Point& q) {
  Problem shifted = cell;
  shifted.space_order = spectral;
  shifted.riesz.clear();
  shifted.dispersion = shifted_symbol(cell, 0, q);
  for (std::size_t c = 0; c < cell.components.size(); ++c) {
    shifted.components[c].riesz.clear();
    shifted.components[c].dispersion = shifted_symbol(cell, c, q);
  }
  for (SourceTerm& term : shifted.sources) {
    auto source = std::make_shared<SourceFormula>(*term.formula);
    source->bloch_wavenumber = q;
    term.formula = source;
  }
  return shifted;
}

Problem finer_cell(Problem cell) {
  for (Index& points : cell.grid) points *= 2;
  cell.space_order = spectral;
  return cell;
}

bool has_even_bands(const Problem& cell) {
  if (!cell.sources.empty() || has(cell, &Component::dispersion)) return false;
  for (std::size_t row = 0; row < cell.coupling.size(); ++row) {
    for (std::size_t column = 0; column < row; ++column) {
      if (cell.coupling[row][column] != cell.coupling[column][row]) return false;
    }
  }
  return true;
}

std::optional<std::string> term_that_does_not_repeat(const Problem& cell) {
  const std::vector<Axis> axes = axes_of(cell);
  for (const Component& own : distinct_components(cell)) {
    if (own.potential && !repeats(axes, [&](const Point& x) { return own.potential(x, 0); })) return "-potential";
  }
  if (cell.medium && !repeats(axes, cell.medium)) return "-medium";
  const SourceFormula* source = source_formula_of(cell);
  const auto profile = source != nullptr ? profile_of_source(*source, 1) : nullptr;
  if (profile && !repeats(axes, [&](const Point& x) { return profile(x, 0); })) return "-source";
  return std::nullopt;
}

}  // namespace fnls
