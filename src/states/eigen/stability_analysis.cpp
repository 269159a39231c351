#include "states/eigen/stability_analysis.hpp"

#include "states/eigen/dense_spectrum.hpp"
#include "states/eigen/energy_bounds.hpp"
#include "states/eigen/mode_properties.hpp"
#include "states/eigen/saved_stacks.hpp"

namespace fnls {
namespace {

/// The shift over the state's rate. It is no round number, so that it is not an eigenvalue of a simple state.
constexpr double shift_over_rate = 1.73;
/// An iteration of GMRES, with its preconditioner, takes about as long as this many products.
constexpr double products_in_an_iteration = 4;
/// Dense algebra also serves up to this multiple of -eps_dense_size, where it is cheaper or all else has failed.
constexpr Index dense_reserve = 4;
/// A symmetry whose eigenvalue has reached this share of the scale is a sign that the state is poorly resolved.
constexpr double worrying_symmetry_share = 0.03;
/// Where the proof fails, modes of negative energy may lie just beyond the known ones. Further modes are then sought in
/// batches of this size, until the subspace has this many vectors beyond those of the wanted modes, or until this share
/// of the cost of the next method is spent.
constexpr std::size_t further_batch = 4;
constexpr std::size_t most_further_vectors = 32;
constexpr double share_for_further_modes = 0.25;
/// A mode's preconditioned residual may exceed the eigensolver's tolerance by this factor, since each mode inherits the
/// errors of those before it.
constexpr double allowed_tolerances = 1e4;

void add_remark(StabilityResult& result, const std::string& clause) {
  if (!result.remark.empty()) result.remark += "; ";
  result.remark += clause;
}

bool is_conservative(Equation& equation, const Field& u) {
  return equation.lossless() && has_symmetric_derivative(equation, u);
}

}  // namespace

StabilityAnalysis::StabilityAnalysis(Linearisation& linear, const StateVector& state, std::size_t count)
    : linear_(linear),
      state_(state),
      count_(count),
      flow_(linear, EigenOperator::Kind::flow),
      subspace_(flow_),
      search_(subspace_),
      growth_(subspace_, search_) {}

void StabilityAnalysis::run() {
  if (finished()) return;
  prepare();
  while (!finished()) {
    try {
      advance();
    } catch (const Error& error) {
      if (error.code() != ExitCode::solve_failed) throw;
      recover_from(error);
    }
    linear_.watch().complete_piece();
  }
}

void StabilityAnalysis::prepare() {
  const Watch::Suspension suspension(linear_.watch());
  conservative_ = is_conservative(linear_.equation(), state_.u);
  linear_.mu.assign(state_.mu.begin(), state_.mu.end());
  linear_.move_to(state_.u.data());
  linear_.differentiate();
  linear_.prepare();
  rate_ = linear_.rate();
  if (!(rate_ > 0)) rate_ = 1;
  scale_ = shift_over_rate * rate_;
  lister_.emplace(flow_, state_.u, scale_, search_.options().tolerance);
  if (stage_ == Stage::start) {
    for (const Field& phase : lister_->phases()) subspace_.add_null_vector(phase);
    stage_ = is_small() && !conservative_ ? Stage::dense : Stage::nearest_modes;
  }
  subspace_.diagonalise();
}

void StabilityAnalysis::advance() {
  if (stage_ == Stage::nearest_modes) {
    find_nearest_modes();
  } else if (stage_ == Stage::proof) {
    attempt_proof();
  } else if (stage_ == Stage::further_modes) {
    find_further_modes();
  } else if (stage_ == Stage::growth) {
    search_for_growth();
  } else {
    solve_densely();
  }
}

bool StabilityAnalysis::fits_dense_algebra() const {
  return flow_.dimension() <= dense_reserve * search_.options().dense_size;
}

double StabilityAnalysis::eigensolver_work() const {
  return products_in_an_iteration * static_cast<double>(search_.counts.krylov_iterations);
}

bool StabilityAnalysis::is_accurate(const ModeList::Entry& entry) const {
  const Complex value = subspace_.eigenvalues()[entry.number];
  const double residual = preconditioned_residual(flow_, value, subspace_.eigenvector(entry.number), scale_);
  const double tolerance = std::max(search_.options().tolerance, EigenOptions().tolerance);
  return residual <= allowed_tolerances * tolerance * (1 + std::abs(value) / scale_);
}

ModeList StabilityAnalysis::list_of_subspace() const {
  const auto eigenvector = [&](std::size_t k) { return subspace_.eigenvector(k); };
  return lister_->list(subspace_.eigenvalues(), eigenvector, count_);
}

void StabilityAnalysis::find_nearest_modes() {
  const ModeList list = list_of_subspace();
  EigenSearch::Selection selection;
  selection.rank = [&](Complex value) { return std::abs(value - scale_); };
  selection.bound = std::numeric_limits<double>::max();
  if (list.entries.size() == count_) {
    // The disc always reaches nearly to 0, since the proof needs to know even the slowest real growth.
    selection.bound = scale_ - list.resolution;
    for (const ModeList::Entry& entry : list.entries)
      selection.bound = std::max(selection.bound, selection.rank(entry.value));
  }
  selection.is_full_batch = [&](const std::vector<Complex>& values) {
    const auto clearly_grows = [&](Complex value) { return value.real() > worrying_symmetry_share * scale_; };
    const std::size_t growing = std::count_if(values.begin(), values.end(), clearly_grows);
    return growing >= count_ || values.size() >= count_ + lister_->symmetries();
  };
  const bool found_all = search_.run_near(scale_, selection);
  // Growing modes come first in the list. Once they fill it, only faster ones matter, and the next stages find those.
  if (found_all || list_of_subspace().growing() == count_) {
    stage_ = Stage::proof;
    return;
  }
  if (is_small() && eigensolver_work() > DenseSpectrum::cost(flow_)) stage_ = Stage::dense;
}

double StabilityAnalysis::aim_growth_search() {
  const ModeList list = list_of_subspace();
  const double limit = std::max(search_.options().detection_limit * rate_, list.resolution);
  growth_.seeks_faster_mode = list.growing() == count_ && list.entries.back().value.real() > limit;
  return growth_.seeks_faster_mode ? list.entries.back().value.real() : limit;
}

void StabilityAnalysis::attempt_proof() {
  const bool is_complete = subspace_.dimension() == flow_.dimension();
  if (is_complete || (conservative_ && energy_rules_out_other_growth(subspace_, scale_))) {
    finish_from_subspace(0);
    return;
  }
  if (is_small()) {
    stage_ = Stage::dense;
    return;
  }
  if (!growth_.plan) {
    const double solve_cost = eigensolver_work() / static_cast<double>(search_.counts.solves);
    growth_.plan = plan_propagator(flow_, scale_, solve_cost, conservative_);
  }
  const double growth_cost = growth_.cost(aim_growth_search());
  const double dense_cost = DenseSpectrum::cost(flow_);
  const bool prefers_dense = fits_dense_algebra() && (dense_cost < growth_cost || !growth_.plan->reaches_all_growth);
  const double budget = share_for_further_modes * (prefers_dense ? dense_cost : growth_cost);
  const bool has_room = subspace_.basis().size() < 2 * count_ + most_further_vectors;
  if (conservative_ && has_room && eigensolver_work() < budget) {
    stage_ = Stage::further_modes;
  } else if (prefers_dense) {
    stage_ = Stage::dense;
  } else {
    search_.abandon_run();
    stage_ = Stage::growth;
  }
}

void StabilityAnalysis::find_further_modes() {
  EigenSearch::Selection selection;
  selection.rank = [&](Complex value) { return std::abs(value - scale_); };
  selection.bound = std::numeric_limits<double>::max();
  selection.is_full_batch = [](const std::vector<Complex>& values) { return values.size() >= further_batch; };
  search_.run_near(scale_, selection);
  stage_ = Stage::proof;
}

void StabilityAnalysis::search_for_growth() {
  const GrowthSearch::Progress progress = growth_.advance(aim_growth_search());
  if (progress == GrowthSearch::Progress::found_mode) stage_ = Stage::proof;
  if (progress != GrowthSearch::Progress::reached_limit) return;
  finish_from_subspace(growth_.bound());
  if (growth_.plan->reaches_all_growth) return;
  result_.reach = 1 / growth_.plan->step;
  result_.limit_within_reach = std::max(growth_.bound_within_reach(), list_of_subspace().resolution);
  add_remark(result_, "a coarser -grid would let all frequencies be examined");
}

void StabilityAnalysis::solve_densely() {
  const DenseSpectrum spectrum(subspace_, scale_);
  const auto eigenvector = [&](std::size_t k) { return spectrum.eigenvector(k); };
  finish(lister_->list(spectrum.eigenvalues(), eigenvector, count_), eigenvector, 0);
}

void StabilityAnalysis::recover_from(const Error& failure) {
  if (stage_ != Stage::dense && fits_dense_algebra()) {
    stage_ = Stage::dense;
    return;
  }
  const Watch::Suspension suspension(linear_.watch());
  ModeList list = list_of_subspace();
  const auto is_no_evidence = [&](const ModeList::Entry& entry) {
    return entry.value.real() <= 0 || !is_accurate(entry);
  };
  list.entries.erase(std::remove_if(list.entries.begin(), list.entries.end(), is_no_evidence), list.entries.end());
  const auto eigenvector = [&](std::size_t k) { return subspace_.eigenvector(k); };
  finish(list, eigenvector, INFINITY);
  if (list.entries.empty()) {
    result_.verdict = Verdict::unknown;
    result_.growth_rate = NAN;
    result_.remark = failure.what();
  } else {
    add_remark(result_, text("a faster mode may have been missed, since ", failure.what()));
  }
  linear_.equation().warnings.warn("eigensolver", text("the stability at mu = ", state_.first_mu(), " is ",
                                                       result_.sentence(rough(result_.growth_rate))));
}

void StabilityAnalysis::finish_from_subspace(double bound) {
  const Watch::Suspension suspension(linear_.watch());
  const ModeList list = list_of_subspace();
  for (const ModeList::Entry& entry : list.entries) {
    if (!is_accurate(entry)) throw solve_failed("a mode does not solve its equation; lower -st_ksp_rtol or -eps_tol");
  }
  const auto eigenvector = [&](std::size_t k) { return subspace_.eigenvector(k); };
  finish(list, eigenvector, bound);
}

void StabilityAnalysis::finish(const ModeList& list, const EigenvectorSource& eigenvector, double bound) {
  halves_.clear();
  for (const ModeList::Entry& entry : list.entries) {
    for (Field& half : halves_of(flow_, eigenvector(entry.number))) halves_.push_back(std::move(half));
  }
  result_.eigenvalues = each(list.entries, &ModeList::Entry::value);
  result_.growth_rate = 0;
  if (list.growing() > 0) {
    result_.growth_rate = list.entries.front().value.real();
    result_.verdict = result_.growth_rate > list.resolution ? Verdict::unstable : Verdict::marginal;
  } else {
    result_.verdict = is_critical_soliton(linear_.equation(), state_.u) ? Verdict::critical : Verdict::stable;
  }
  result_.detection_limit = std::max(bound, list.resolution);
  result_.symmetry_growth = list.symmetry_growth;
  result_.solves = search_.counts.solves;
  result_.krylov_iterations = search_.counts.krylov_iterations;
  name_modes_of_the_grid(list);
  stage_ = Stage::finished;
}

void StabilityAnalysis::name_modes_of_the_grid(const ModeList& list) {
  Equation& equation = linear_.equation();
  if (list.symmetry_size > worrying_symmetry_share * scale_) {
    equation.warnings.warn(
        "pinned",
        text("the grid or the walls give a symmetry of the equation an eigenvalue of size ", rough(list.symmetry_size),
             ", which is left out as it should be 0; use a finer -grid or a larger -domain"));
  }
  for (std::size_t k = 0; k < list.growing(); ++k) {
    if (!belongs_to_the_grid(equation, mode(k))) continue;
    const std::string clause = text("mode ", k, " belongs to the grid, as it consists of the shortest waves");
    add_remark(result_, clause);
    equation.warnings.warn("grid_mode", text("at mu = ", state_.first_mu(), ", the growing ", clause,
                                             "; check it with a finer -grid or another -space_order"));
    return;
  }
}

void StabilityAnalysis::transfer(Archive& archive) {
  archive("stage", stage_);
  if (finished()) {
    result_.transfer(archive.section("result"));
    transfer_stacks(archive, "mode_half", linear_.equation(), halves_);
    return;
  }
  subspace_.transfer(archive.section("subspace"));
  search_.transfer(archive.section("search"));
  growth_.transfer(archive.section("growth"));
}

}  // namespace fnls
