#include "states/eigen/growth_search.hpp"

#include "states/eigen/saved_stacks.hpp"

namespace fnls {
namespace {

/// Noise of norm 1 has about 1/√n of each mode, and less than this share of that only with this chance.
constexpr double chance_of_error = 1e-3;
/// A faster mode than the known ones oscillates, or the search near the real shift would have met it first. The noise
/// must then be small along both parts of its eigenvector, so this share is usually missed with only its square as the
/// chance. No verdict rests on that.
constexpr double least_share_of_oscillating_mode = 0.03;
/// A piece of work has about this many products, like a short run of the eigensolver.
constexpr double products_in_a_piece = 10000;
/// The error of a step may be this share of what the weakest wanted mode gains in it.
constexpr double error_over_gain = 0.1;
/// The steps are never rougher than this.
constexpr double roughest_tolerance = 1e-3;
/// The seeds from here on belong to no run of the eigensolver.
constexpr Index first_seed = Index{1} << 41U;

}  // namespace

double GrowthSearch::log_of_head_start() const {
  const double share = seeks_faster_mode ? least_share_of_oscillating_mode : chance_of_error;
  return std::log(std::sqrt(subspace_.matrix().dimension()) / share);
}

double GrowthSearch::cost(double limit) const { return log_of_head_start() / (limit * plan->step) * plan->cost; }

double GrowthSearch::bound_within_reach() const {
  if (steps_ == 0) return plan->radius;
  return std::max(0.0, log_norm_ + log_of_head_start()) / (static_cast<double>(steps_) * plan->step);
}

double GrowthSearch::bound() const {
  if (plan->reaches_all_growth) return bound_within_reach();
  // For the fastest modes, a Cayley step counts as a time that is shorter by this factor.
  const double slowing = std::max(1.0, (1 + std::pow(plan->radius * plan->step, 2)) / 2);
  return std::min(plan->radius, slowing * bound_within_reach());
}

GrowthSearch::Progress GrowthSearch::advance(double limit) {
  if (!propagator_) propagator_.emplace(subspace_.matrix(), *plan);
  if (log_norm_ > log_of_head_start()) return extract_mode() ? Progress::found_mode : Progress::going_on;
  follow_flow(limit);
  return bound_within_reach() <= limit ? Progress::reached_limit : Progress::going_on;
}

void GrowthSearch::follow_flow(double limit) {
  const EigenOperator& flow = subspace_.matrix();
  const double tolerance = std::min(roughest_tolerance, error_over_gain * limit * plan->step);
  if (!perturbation_) perturbation_ = flow.noise(first_seed + subspace_.dimension());
  Field next(perturbation_->size());
  const auto steps_in_a_piece = static_cast<Index>(std::ceil(products_in_a_piece / plan->cost));
  for (Index step = 0; step < steps_in_a_piece; ++step) {
    eigensolver_.counts += propagator_->apply(perturbation_->data(), next.data(), tolerance);
    // The left eigenvectors of the other modes are orthogonal to the subspace, so this keeps their shares.
    subspace_.project_out(next.data());
    log_norm_ += std::log(normalise(flow.linear(), next));
    std::swap(*perturbation_, next);
    ++steps_;
    if (log_norm_ > log_of_head_start() || bound_within_reach() <= limit) return;
  }
}

bool GrowthSearch::extract_mode() {
  const Index known = subspace_.dimension();
  SolveCounts counts;
  const auto propagate = [&](const Complex* in, Complex* out) {
    counts += propagator_->apply(in, out, eigensolver_.options().tolerance);
  };
  const bool ended = eigensolver_.run_for_dominant(propagate, *perturbation_);
  eigensolver_.counts += counts;
  if (!ended) return false;
  if (subspace_.dimension() == known)
    throw solve_failed("a perturbation grows, but the eigensolver finds no mode in it");
  perturbation_.reset();
  log_norm_ = 0;
  steps_ = 0;
  return true;
}

void GrowthSearch::transfer(Archive& archive) {
  bool planned = plan.has_value();
  archive("planned", planned);
  if (!planned) return;
  if (!plan) plan.emplace();
  plan->transfer(archive.section("plan"));
  archive("log_norm", log_norm_);
  archive("steps", steps_);
  transfer_stack(archive, "perturbation", subspace_.matrix().linear().equation(), perturbation_);
}

}  // namespace fnls
