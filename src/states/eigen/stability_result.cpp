#include "states/eigen/stability_result.hpp"

#include <iomanip>

namespace fnls {
namespace {

/// The digits of a growth rate in the summary, as for every other result there.
constexpr int summary_digits = 10;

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
  archive("symmetry_growth", symmetry_growth);
  archive("eigenvalues", eigenvalues);
  archive("solves", solves);
  archive("krylov_iterations", krylov_iterations);
  archive("remark", remark);
}

std::string StabilityResult::brief() const {
  if (verdict == Verdict::unknown) return "stability unknown";
  if (verdict == Verdict::unstable) return text("growth rate ", growth_rate);
  const char* word = verdict == Verdict::critical ? "critical" : "stable";
  return text(word, " (no growth above ", rough(detection_limit), symmetry_clause(*this), ")");
}

std::string StabilityResult::sentence() const {
  if (verdict == Verdict::unknown) return "unknown: " + remark;
  const std::string clauses = symmetry_clause(*this) + (remark.empty() ? "" : "; " + remark);
  if (verdict == Verdict::unstable)
    return text("unstable, with the growth rate ", std::setprecision(summary_digits), growth_rate, clauses);
  const char* opening = verdict == Verdict::critical ? "critical: it can collapse or spread, but " : "stable: ";
  return text(opening, "no perturbation grows at a rate above ", rough(detection_limit), clauses);
}

}  // namespace fnls
