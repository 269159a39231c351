#include "support/lapack.hpp"

#include "support/errors.hpp"

// A real-scalar PETSc declares none of LAPACK's complex routines. The trailing sizes are Fortran's string lengths.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" {
void zgetrf_(const int*, const int*, fnls::Complex*, const int*, int*, int*);
void zgetrs_(const char*, const int*, const int*, const fnls::Complex*, const int*, const int*, fnls::Complex*,
             const int*, int*, std::size_t);
void zgeev_(const char*, const char*, const int*, fnls::Complex*, const int*, fnls::Complex*, fnls::Complex*,
            const int*, fnls::Complex*, const int*, fnls::Complex*, const int*, double*, int*, std::size_t,
            std::size_t);
void dsyev_(const char*, const char*, const int*, double*, const int*, double*, double*, const int*, int*, std::size_t,
            std::size_t);
}
// NOLINTEND(readability-identifier-naming)

namespace fnls {
namespace {

constexpr int one = 1;

int work_size(int order) { return 80 * order + 8192; }

void check_info(int info, const char* what) {
  if (info != 0) throw solve_failed("LAPACK could not ", what, " (info = ", info, ")");
}

}  // namespace

void factor_lu(Index n, Field& a, std::vector<int>& pivots) {
  const auto order = static_cast<int>(n);
  int info = 0;
  pivots.resize(n);
  zgetrf_(&order, &order, a.data(), &order, pivots.data(), &info);
  check_info(info, "factor the matrix, which is singular; use a smaller -ts_dt");
}

void solve_lu(Index n, const Field& factors, const std::vector<int>& pivots, Complex* b) {
  const auto order = static_cast<int>(n);
  int info = 0;
  zgetrs_("N", &order, &one, factors.data(), &order, pivots.data(), b, &order, &info, 1);
  check_info(info, "solve with the factors");
}

Field eigenvalues(Index n, Field a) {
  const auto order = static_cast<int>(n);
  const int size = work_size(order);
  Field values(n), work(size);
  Reals real_work(2 * n);
  int info = 0;
  zgeev_("N", "N", &order, a.data(), &order, values.data(), nullptr, &one, nullptr, &one, work.data(), &size,
         real_work.data(), &info, 1, 1);
  check_info(info, "find the eigenvalues");
  return values;
}

Reals symmetric_eigenvalues(Index n, Reals a) {
  const auto order = static_cast<int>(n);
  const int size = work_size(order);
  Reals values(n), work(size);
  int info = 0;
  dsyev_("N", "L", &order, a.data(), &order, values.data(), work.data(), &size, &info, 1, 1);
  check_info(info, "find the eigenvalues");
  return values;
}

}  // namespace fnls
