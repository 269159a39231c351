#pragma once

#include "support/ranks.hpp"

struct fftw_plan_s;  // NOLINT(readability-identifier-naming)

namespace fnls {

enum class PlanEffort { estimate, measure, patient };

using Plan = std::unique_ptr<fftw_plan_s, void (*)(fftw_plan_s*)>;

/// Returns the conventional count of operations for a complex FFT, 5 n log₂ n, for -log_view.
inline double fft_flops(Index length) { return 5.0 * static_cast<double>(length) * std::log2(length); }

/// Makes FFTW's plans, and passes what it measures between the ranks that can use it. Every call is collective.
class Planner {
 public:
  /// A function that asks FFTW for a plan. Its argument is the flag of effort, such as FFTW_MEASURE.
  using Recipe = std::function<fftw_plan_s*(unsigned)>;

  Planner(MPI_Comm comm, PlanEffort effort);
  Planner(const Planner&) = delete;
  ~Planner();

  PlanEffort effort() const { return effort_; }
  /// Makes a serial plan on every rank. One rank measures and the others copy its choice, since a rank with a slower
  /// plan would hold up all of them.
  Plan serial(const Recipe& recipe) const;
  /// Makes an FFTW-MPI plan, which all ranks measure together.
  Plan distributed(const Recipe& recipe) const;

 private:
  Plan make(const Recipe& recipe) const;

  PlanEffort effort_;
  /// The ranks that accept each other's wisdom. FFTW aborts if it is sent the wisdom of another kind of processor.
  MPI_Comm alike_ = MPI_COMM_NULL;
};

// Wisdom is FFTW's record of the plans that it has measured. The first rank holds it for all.

/// Returns false for text that FFTW does not accept.
bool import_wisdom(const std::string& wisdom);
std::string export_wisdom();

}  // namespace fnls
