#include "states/eigen/stability_result.hpp"

#include <iomanip>

namespace fnls {
namespace {

/// Says which growth has been ruled out, as in "above 0.01 at frequencies below 3".
std::string range_ruled_out(const StabilityResult& result) {
  if (std::isinf(result.reach)) return "above " + rough(result.detection_limit);
  return text("above ", rough(result.limit_within_reach), " at frequencies below ", rough(result.reach));
}

std::string symmetry_clause(const StabilityResult& result) {
  if (result.symmetry_growth == 0) return "";
  return text("; the grid or the walls break a symmetry, and give it a growth of ", std::setprecision(3),
              result.symmetry_growth);
}

/// Words the resolved verdict briefly. `growth` is the resolved growth rate as it is to be printed.
std::string resolved_brief(const StabilityResult& result, const std::string& growth) {
  if (result.resolved_verdict == Verdict::unstable) return "growth rate " + growth;
  if (result.resolved_verdict == Verdict::marginal)
    return text("marginal, growth rate ", rough(result.resolved_growth_rate));
  const char* word = result.resolved_verdict == Verdict::critical ? "critical" : "stable";
  return text(word, " (no growth ", range_ruled_out(result), symmetry_clause(result), ")");
}

/// Words the resolved verdict in full. `growth` is the resolved growth rate as it is to be printed.
std::string resolved_sentence(const StabilityResult& result, const std::string& growth) {
  const std::string clauses = symmetry_clause(result) + (result.remark.empty() ? "" : "; " + result.remark);
  if (result.resolved_verdict == Verdict::unstable) return text("unstable, with the growth rate ", growth, clauses);
  if (result.resolved_verdict == Verdict::marginal)
    return text("marginal: a mode grows, but only at the rate ", rough(result.resolved_growth_rate), clauses);
  const bool is_critical = result.resolved_verdict == Verdict::critical;
  const char* opening = is_critical ? "critical: it can collapse or spread, but " : "stable: ";
  return text(opening, "no perturbation grows at a rate ", range_ruled_out(result), clauses);
}

}  // namespace

void StabilityResult::transfer(Archive& archive) {
  archive("verdict", verdict);
  archive("growth_rate", growth_rate);
  archive("resolved_verdict", resolved_verdict);
  archive("resolved_growth_rate", resolved_growth_rate);
  archive("resolved_frequency", resolved_frequency);
  archive("detection_limit", detection_limit);
  archive("reach", reach);
  archive("limit_within_reach", limit_within_reach);
  archive("symmetry_growth", symmetry_growth);
  archive("eigenvalues", eigenvalues);
  archive("belongs_to_grid", belongs_to_grid);
  archive("solves", solves);
  archive("krylov_iterations", krylov_iterations);
  archive("remark", remark);
}

std::string StabilityResult::brief(const std::string& growth) const {
  if (verdict == Verdict::unknown) return "stability unknown";
  if (!grid_grows_fastest()) return resolved_brief(*this, growth);
  return text("the grid's shortest waves grow at ", growth, "; without them, ",
              resolved_brief(*this, rough(resolved_growth_rate)));
}

std::string StabilityResult::sentence(const std::string& growth) const {
  if (verdict == Verdict::unknown) return "unknown: " + remark;
  if (!grid_grows_fastest()) return resolved_sentence(*this, growth);
  return text("the grid's shortest waves grow, at the rate ", growth, ". Without them the state is ",
              resolved_sentence(*this, rough(resolved_growth_rate)));
}

}  // namespace fnls
