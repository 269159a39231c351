// Throwing errors, and carrying them across PETSc's C frames and across ranks.
#pragma once

#include <petscsys.h>

#include <exception>
#include <functional>

#include "fnls/error.hpp"
#include "support/text.hpp"

#if PETSC_VERSION_LT(3, 19, 0)
#define PETSC_SUCCESS 0
#endif

namespace fnls {

template <class... Parts>
Error bad_input(const Parts&... parts) {
  return {ExitCode::bad_input, text(parts...)};
}

template <class... Parts>
Error solve_failed(const Parts&... parts) {
  return {ExitCode::solve_failed, text(parts...)};
}

template <class... Parts>
Error write_failed(const Parts&... parts) {
  return {ExitCode::write_failed, text(parts...)};
}

/// Throws if a PETSc call failed: the exception that one of our callbacks raised inside it, or else PETSc's message.
void check(PetscErrorCode code);

/// Holds an exception for the check() outside the PETSc call.
PetscErrorCode carry_through_petsc(std::exception_ptr exception);

/// The body of every callback that PETSc calls.
template <class Body>
PetscErrorCode guarded(const Body& body) noexcept {
  try {
    body();
    return PETSC_SUCCESS;
  } catch (...) {
    return carry_through_petsc(std::current_exception());
  }
}

/// Collective. Runs work that can fail on some ranks only; if it does, every rank throws the lowest one's Error.
void collectively(MPI_Comm comm, const std::function<void()>& work);

/// Collective. Runs the work on rank 0; every rank throws what it throws.
void on_first_rank(MPI_Comm comm, const std::function<void()>& work);

}  // namespace fnls
