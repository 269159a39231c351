#include "time/implicit_stepper.hpp"

#include "observe/health.hpp"

namespace fnls {
namespace {

constexpr std::size_t kept_levels = 3;

FNLS_VECTORISED void combine(const std::array<double, 3>& weights, const std::array<const Field*, 3>& terms,
                             Field& sum) {
  const double *a = parts(terms[0]->data()), *b = parts(terms[1]->data()), *c = parts(terms[2]->data());
  const double of_a = weights[0], of_b = weights[1], of_c = weights[2];
  double* out = parts(sum.data());
  const std::size_t n = 2 * sum.size();
#pragma omp simd
  for (std::size_t j = 0; j < n; ++j) out[j] = of_a * a[j] + of_b * b[j] + of_c * c[j];
}

/// Sums over the grid that involve several levels.
struct HistorySums {
  double size = 0, bend = 0, change = 0;  // the squared norms of n, n⁺ - 2n + n⁻ and n⁺ - n⁻
  Energies paired;
};

FNLS_VECTORISED void add_differences(Index n, const double* after, const double* now, const double* before,
                                     HistorySums& sums) {
  double size = 0, bend = 0, change = 0;
#pragma omp simd reduction(+ : size, bend, change)
  for (Index j = 0; j < n; ++j) {
    size += now[j] * now[j];
    bend += (after[j] - 2 * now[j] + before[j]) * (after[j] - 2 * now[j] + before[j]);
    change += (after[j] - before[j]) * (after[j] - before[j]);
  }
  sums.size += size;
  sums.bend += bend;
  sums.change += change;
}

FNLS_VECTORISED void add_combination(Index n, double a, Complex b, const LocalTerm& w, const double* u,
                                     const double* ku, double kept, double* sum) {
  const double b_re = b.real(), b_im = b.imag(), *w_re = w.real.data(), *w_im = w.imaginary.data();
#pragma omp simd
  for (Index j = 0; j < n; ++j) {
    const Index x = 2 * j, y = 2 * j + 1;
    const double re = ku[x] + w_re[j] * u[x] - w_im[j] * u[y], im = ku[y] + w_re[j] * u[y] + w_im[j] * u[x];
    sum[x] = kept * sum[x] + a * u[x] + b_re * re - b_im * im;
    sum[y] = kept * sum[y] + a * u[y] + b_re * im + b_im * re;
  }
}

void require_able_solver(const Problem& problem, const LinearSolver& solver) {
  for (const Component& one : distinct_components(problem)) {
    if (*one.gamma > 0 || !solver.kind().is(PreconditionerKind::definite)) continue;
    throw bad_input("-pc_type ", solver.kind().name, " rests on a positive -gamma; use dtau, or leave -pc_type out");
  }
  if (!is_adaptive(problem) || solver.kind().fields_a_scale == 0) return;
  throw bad_input("-pc_type ", solver.kind().name, " is built for one length of step; with -ts_adapt_type ",
                  problem.ts_adapt_type, " use dtau, or leave -pc_type out");
}

}  // namespace

void Extrapolation::evaluate(double time, std::size_t component, Level& guess) const {
  std::array<double, 3> weights{};
  for (int i = 0; i < count; ++i) {
    weights[i] = 1;
    for (int k = 0; k < count; ++k) weights[i] *= k == i ? 1 : (time - times[k]) / (times[i] - times[k]);
  }
  for (Field FieldWithProduct::*member : {&FieldWithProduct::u, &FieldWithProduct::product}) {
    const auto term = [&](int i) { return &((*levels[std::min(i, count - 1)])[component].*member); };
    combine(weights, {term(0), term(1), term(2)}, guess[component].*member);
  }
}

Extrapolation through_history(const std::vector<Level>& history, Index n) {
  return {{&history[0], &history[1], &history[2]}, {0, -1, -2}, static_cast<int>(std::min<Index>(n + 1, 3))};
}

ImplicitStepper::ImplicitStepper(Equation& equation, StepperStart& start, const std::vector<double>& scales)
    : equation_(equation),
      order_(find_scheme(equation.problem.ts_type).order),
      history_(std::move(start.levels)),
      updates_(
          equation, scales, start.options_prefix,
          solver_defaults(equation.problem, equation.bounds().highest * scales.front() * equation.problem.dt, true)),
      reports_(equation.components.size()),
      densities_(kept_levels, equation.make_densities()),
      // Terms that move are evaluated once for all components.
      defects_(equation.steady() ? 1 : reports_.size(), Field(equation.grid.local_points())) {
  require_able_solver(equation.problem, updates_.solver());
  loose_options_ = updates_.solver().loose_options();
  if (start.step > 0 && history_.size() != kept_levels) throw bad_input("-restart: the checkpoint lacks a level");
  while (history_.size() < kept_levels) history_.push_back(equation.make_level());
  for (std::size_t k = 0; k < kept_levels; ++k)
    static_cast<Index>(k) <= start.step ? equation.refresh(history_[k]) : equation.respond(history_[k]);
  updates_.attach_solvers(start.time, history_[0]);
}

MemoryNeeds ImplicitStepper::survey(MPI_Comm comm, const Problem& problem, std::size_t components, int levels,
                                    int scales) {
  const LinearSolver solver(comm, "", solver_defaults(problem, 0, true));
  require_able_solver(problem, solver);
  const auto of_solvers = static_cast<double>(distinct_kinetics(problem)) * (2.5 + solver.fields(scales));
  const double of_one = (problem.kernel ? 2.5 : 2) * levels + (KeptTerms::pay_for(components) ? 1 : 0);
  return {of_one * static_cast<double>(components) + (problem.coupling.empty() ? 1 : 2) + of_solvers,
          solver.kind().is(PreconditionerKind::dense)};
}

Stage ImplicitStepper::prepare_step(Index /*n*/) {
  if (!std::exchange(allocated_, true)) updates_.allocate();
  return Stage::steps;
}

void ImplicitStepper::step(const Step& step) {
  // The iterations of steps that were taken back count too.
  if (!std::exchange(counting_, true)) std::fill(reports_.begin(), reports_.end(), SolveReport());
  if (std::exchange(went_back_, false)) equation_.refresh(history_[0]);
  advance(step);
  std::rotate(history_.begin(), history_.begin() + 2, history_.end());
  stepped_ = true;
}

void ImplicitStepper::go_back(const Level& level) {
  for (std::size_t c = 0; c < level.size(); ++c) history_[0][c].take_over(level[c]);
  went_back_ = true;
}

void ImplicitStepper::complete(Index n, Record& record) {
  counting_ = false;
  if (n == 0) return;
  const LoggedEvent logged(Event::diagnostics);
  HistorySums sums;
  in_stretches(equation_.grid.local_points(), Densities::longest, [&](Index first, Index count) {
    for (Index k = 0; k <= std::min<Index>(n, 2); ++k) densities_[k].read(history_[k], history_[k], first, count);
    if (pairs_levels_) equation_.add_local_energy(densities_[0], densities_[1], sums.paired);
    for (std::size_t c = 0; n >= 2 && c < reports_.size(); ++c)
      add_differences(count, densities_[0].effective(c), densities_[1].effective(c), densities_[2].effective(c), sums);
  });
  for (std::size_t c = 0; c < reports_.size(); ++c) {
    sums.paired.kinetic += (history_[0][c].spectrum.kinetic + history_[1][c].spectrum.kinetic) / 2;
    record.of[c].iterations = reports_[c].iterations;
    record.of[c].residual = reports_[c].residual;
  }
  reduce(equation_.comm(), sums, MPI_SUM);
  if (pairs_levels_) record.energy = sums.paired.times(equation_.grid.cell());
  record.new_energy = pairs_levels_ && n == 1;
  record.odd_even = std::sqrt(ratio(sums.bend, sums.size));
  // A smooth density changes more over two steps than it bends, except for a moment at a turning point.
  if (stepped_) alternating_steps_ = record.odd_even > 0.05 && sums.bend > sums.change ? alternating_steps_ + 1 : 0;
}

void ImplicitStepper::add_to_defect(const Level& level, std::size_t c, double a, Complex b, bool fresh, Field& sum) {
  LocalTerm w;
  in_stretches(equation_.grid.local_points(), Densities::longest, [&](Index first, Index count) {
    densities_[0].read(level, level, first, count);
    equation_.evaluate(c, densities_[0], w);
    add_combination(count, a, b, w, parts(&level[c].u[first]), parts(&level[c].product[first]), fresh ? 0 : 1,
                    parts(&sum[first]));
  });
  Targets only_this{};
  only_this[c] = sum.data();
  equation_.add_field_terms(level, b, only_this);
}

// With H = K + W - κ, the defect is (u⁺ - u⁻) / 2τ + i(Hu⁺ + 4Hu + Hu⁻) / 6. After one step, (Hu⁺ - Hu) / 12 stands in:
// it is larger by 1 / ωτ at a frequency ω.
void ImplicitStepper::for_each_defect(const Step& step, const DefectVisitor& visit) {
  const Index n = step.n + 1;
  const double a = share_of_simpson_ / (2 * step.length);
  const Complex b(0, share_of_simpson_ / 6);
  for (std::size_t first = 0; first < reports_.size(); first += defects_.size()) {
    for (const int k : {1, 2, 0}) {  // the order that moves the terms least
      if (k > n) continue;
      const double of_u = n == 1 ? 0 : 1 - k, of_product = n == 1 ? 0.5 - k : k == 1 ? 4 : 1;
      equation_.move_to(step.time(1 - k));
      for (std::size_t i = 0; i < defects_.size(); ++i)
        add_to_defect(history_[k], first + i, of_u * a, of_product * b, k == 1, defects_[i]);
    }
    for (std::size_t i = 0; i < defects_.size(); ++i) visit(first + i, defects_[i].data());
  }
}

bool ImplicitStepper::warn(const Record& record) {
  if (!is_adaptive(equation_.problem)) warn_about_implicit_step(equation_, order_, record);
  return false;
}

std::string ImplicitStepper::cause_of_drift(bool of_mass, double /*drift*/) const {
  // An f with a jump or a kink defeats the quadratures of its energy. The error estimate judges such a run.
  if (loose_options_.empty() && !of_mass && !equation_.affine()) return "";
  if (loose_options_.empty())
    return "the solves leave large residuals; use the default solver, or a coarser grid at a higher order";
  return "the solves stop too early; lower " + join(loose_options_, " and ") + " to 1e-8 or less";
}

}  // namespace fnls
