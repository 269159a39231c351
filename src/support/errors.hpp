// Throwing errors, and carrying them across PETSc's C frames and across ranks.
#pragma once

#include <petscsys.h>

#include <exception>

#include "fnls/error.hpp"
#include "support/ranks.hpp"
#include "support/text.hpp"

#if PETSC_VERSION_LT(3, 19, 0)
#define PETSC_SUCCESS 0
#endif

namespace fnls {

/// These make an Error whose message is the parts, streamed one after the other.
template <ExitCode Code>
inline constexpr auto error_of = [](const auto&... parts) { return Error(Code, text(parts...)); };
inline constexpr auto bad_input = error_of<ExitCode::bad_input>;
inline constexpr auto solve_failed = error_of<ExitCode::solve_failed>;
inline constexpr auto write_failed = error_of<ExitCode::write_failed>;

/// Throws if a PETSc call failed: the exception that one of our callbacks raised inside it, or else PETSc's message.
void check(PetscErrorCode code);

/// Keeps an exception until the check() around the PETSc call rethrows it. Returns the code to hand back to PETSc.
PetscErrorCode carry_through_petsc(std::exception_ptr exception);

/// Runs the body of a callback from PETSc, through whose C frames no exception may pass. Every callback uses it.
template <class Body>
PetscErrorCode guarded(const Body& body) noexcept {
  try {
    body();
    return PETSC_SUCCESS;
  } catch (...) {
    return carry_through_petsc(std::current_exception());
  }
}

/// Converts any exception to the Error that reports it.
Error as_error(const std::exception_ptr& thrown);

/// Collective. `thrown` is null on the ranks that have not failed. If any rank has failed, all throw the Error of the
/// lowest such rank. If every rank has an exception that is not an Error, each rethrows its own unchanged.
void share_failure(MPI_Comm comm, const std::exception_ptr& thrown);

/// Collective. Runs work that can fail on some ranks only, and shares its failure.
template <class Work>
void collectively(MPI_Comm comm, const Work& work) {
  std::exception_ptr thrown;
  try {
    work();
  } catch (...) {
    thrown = std::current_exception();
  }
  share_failure(comm, thrown);
}

/// Collective. Runs the work on rank 0; every rank throws what it throws.
template <class Work>
void on_first_rank(MPI_Comm comm, const Work& work) {
  collectively(comm, [&] {
    if (rank_of(comm) == 0) static_cast<void>(work());
  });
}

}  // namespace fnls
