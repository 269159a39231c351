#include "equation/equation.hpp"

#include "support/errors.hpp"

namespace fnls {

// Each is defined in its term's file, and gives null for a problem without the term. The list both declares and names
// them.
#define FNLS_TERMS cubic_term, nonlinearity_term, potential_term, absorber_term
using TermFactory = std::unique_ptr<Term>(const Problem&, const Grid&, std::size_t components);
TermFactory FNLS_TERMS;

namespace {

const Problem& checked(const Problem& problem, std::size_t components) {
  check_problem(problem);
  check_components(problem, components);
  return problem;
}

std::vector<std::unique_ptr<Term>> terms_of(const Problem& problem, const Grid& grid, std::size_t components) {
  std::vector<std::unique_ptr<Term>> terms;
  for (TermFactory* make : {FNLS_TERMS}) {
    if (auto term = make(problem, grid, components)) terms.push_back(std::move(term));
  }
  return terms;
}

}  // namespace

Equation::Equation(MPI_Comm comm, const Problem& described, std::size_t component_count, PlanEffort effort)
    : problem(checked(described, component_count)),
      grid(comm, axes_of(problem)),
      terms(terms_of(problem, grid, component_count)),
      has_energy(!on_any_rank(comm, !nonlinearity_has_energy(problem, component_count))),
      fourier(comm, effort),
      coupling(problem, component_count),
      warnings(comm) {
  for (std::size_t c = 0; c < component_count; ++c) {
    const std::size_t twin = kinetic_twin(problem, c);
    components.push_back({component_name(c), twin < c ? components[twin].kinetic : laplacians.size()});
    if (twin < c) continue;
    const Component own = component_of(problem, c);
    own.dispersion ? laplacians.emplace_back(fourier, grid, own.dispersion)
                   : laplacians.emplace_back(fourier, grid, Stencil{*own.alpha, problem.space_order}, *own.gamma);
    laplacians.back().set_medium_and_shape(problem);
  }
  if (problem.kernel) kernel = std::make_unique<Kernel>(problem, grid, laplacian().transform());
  if (problem.rotation != 0) rotation = std::make_unique<Rotation>(problem.rotation, grid, laplacian().transform());
}

Densities Equation::make_densities() const {
  return {components.size(), problem.beta, kernel != nullptr, !all(&Term::affine)};
}

Level Equation::make_level() const {
  Level level = zero_level(components.size(), grid.local_points());
  for (ComponentState& component : level) component.response.resize(kernel ? grid.local_points() : 0);
  return level;
}

void Equation::respond(Level& level) {
  for (std::size_t c = 0; c < level.size(); ++c) laplacian(c).confine(level[c].u.data());
  if (kernel) kernel->respond(level);
}

void Equation::measure(Level& level) {
  respond(level);
  for (std::size_t c = 0; c < level.size(); ++c) level[c].spectrum = laplacian(c).measure(level[c].u.data());
}

void Equation::refresh(Level& level) {
  respond(level);
  for (std::size_t c = 0; c < level.size(); ++c) level[c].refresh(laplacian(c));
}

void Equation::move_to(double time) {
  for (const auto& term : terms) {
    if (!term->steady) term->move_to(time);
  }
}

void Equation::evaluate(std::size_t c, const Densities& n, LocalTerm& w, Terms which) const {
  for (auto* values : {&w.real, &w.imaginary}) std::fill_n(values->begin(), n.count, 0.0);
  for (const auto& term : terms) {
    if (which != (term->nonlinear ? Terms::linear : Terms::nonlinear)) term->add(c, n, w);
  }
}

void Equation::evaluate_real(std::size_t c, const Densities& n, LocalTerm& w) const {
  if (terms.empty()) std::fill_n(w.real.begin(), n.count, 0.0);
  for (const auto& term : terms) term == terms.front() ? term->set_real(c, n, w) : term->add(c, n, w);
}

void Equation::add_mixing(const Level& level, std::size_t c, Complex factor, Field& sum) const {
  if (coupling) coupling.add(level, c, factor, 0, grid.local_points(), sum.data());
  if (rotation) rotation->add(level[c].u.data(), factor, sum.data());
  if (rotation) laplacian(c).confine(sum.data());
}

void Equation::require_values() {
  if (!any(&Term::given)) return;
  collectively(comm(), [&] {
    for (const auto& term : terms) term->report_failure();
  });
}

void Equation::check_start(const Level& level) try {
  if (!any(&Term::given)) return;
  Densities densities = make_densities();
  LocalTerm w;
  in_stretches(grid.local_points(), Densities::longest, [&](Index first, Index count) {
    densities.read(level, level, first, count);
    for (std::size_t c = 0; c < level.size(); ++c) evaluate(c, densities, w, Terms::nonlinear);
  });
  require_values();
} catch (const Error& error) {
  throw bad_input(error.what());
}

void Equation::add_local_energy(const Densities& now, const Densities& before, Energies& sums) const {
  for (const auto& term : terms) (term->nonlinear ? sums.nonlinear : sums.potential) += term->energy(now, before);
}

bool Equation::all(bool Term::*property) const {
  return std::all_of(terms.begin(), terms.end(), [&](const auto& term) { return (*term).*property; });
}

bool Equation::any(bool Term::*property) const {
  return std::any_of(terms.begin(), terms.end(), [&](const auto& term) { return (*term).*property; });
}

bool Equation::absorbs() const {
  return std::any_of(terms.begin(), terms.end(), [](const auto& term) { return term->absorption() != nullptr; });
}

double Equation::bound(double Term::*which) const {
  double sum = 0;
  for (const auto& term : terms) sum += (*term).*which;
  return sum;
}

double Equation::stiffness() const {
  return std::max(bound(&Term::highest) + coupling.norm() + rotation_norm(problem), bound(&Term::largest_imaginary));
}

bool Equation::may_be_complex() const {
  return std::any_of(terms.begin(), terms.end(), [](const auto& term) {
    return term->nonlinear ? term->complex : !term->steady || term->largest_imaginary > 0;
  });
}

std::vector<EnergyPart> energy_parts(const Equation& equation) {
  std::vector<EnergyPart> parts{
      {"kinetic", &Energies::kinetic}, {"potential", &Energies::potential}, {"nonlinear", &Energies::nonlinear}};
  if (equation.coupling) parts.push_back({"coupling", &Energies::coupling});
  if (equation.rotation) parts.push_back({"rotation", &Energies::rotation});
  return parts;
}

bool Equation::hermitian() const {
  return coupling.hermitian() && !any(&Term::complex) &&
         std::none_of(laplacians.begin(), laplacians.end(), [](const Laplacian& k) { return k.has_gain(); });
}

}  // namespace fnls
