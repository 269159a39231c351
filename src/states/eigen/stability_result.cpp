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

}  // namespace

void StabilityResult::transfer(Archive& archive) {
  archive("verdict", verdict);
  archive("growth_rate", growth_rate);
  archive("detection_limit", detection_limit);
  archive("reach", reach);
  archive("limit_within_reach", limit_within_reach);
  archive("symmetry_growth", symmetry_growth);
  archive("eigenvalues", eigenvalues);
  archive("solves", solves);
  archive("krylov_iterations", krylov_iterations);
  archive("remark", remark);
}

std::string StabilityResult::brief(const std::string& growth) const {
  if (verdict == Verdict::unknown) return "stability unknown";
  if (verdict == Verdict::unstable) return "growth rate " + growth;
  if (verdict == Verdict::marginal) return text("marginal, growth rate ", rough(growth_rate));
  const char* word = verdict == Verdict::critical ? "critical" : "stable";
  return text(word, " (no growth ", range_ruled_out(*this), symmetry_clause(*this), ")");
}

std::string StabilityResult::sentence(const std::string& growth) const {
  if (verdict == Verdict::unknown) return "unknown: " + remark;
  const std::string clauses = symmetry_clause(*this) + (remark.empty() ? "" : "; " + remark);
  if (verdict == Verdict::unstable) return text("unstable, with the growth rate ", growth, clauses);
  if (verdict == Verdict::marginal)
    return text("marginal: a mode grows, but only at the rate ", rough(growth_rate), clauses);
  const char* opening = verdict == Verdict::critical ? "critical: it can collapse or spread, but " : "stable: ";
  return text(opening, "no perturbation grows at a rate ", range_ruled_out(*this), clauses);
}

}  // namespace fnls
