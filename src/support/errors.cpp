#include "support/errors.hpp"

#include <new>
#include <utility>

#include "support/ranks.hpp"

namespace fnls {
namespace {

std::exception_ptr& carried() {
  static std::exception_ptr exception;
  return exception;
}

}  // namespace

PetscErrorCode carry_through_petsc(std::exception_ptr exception) {
  carried() = std::move(exception);
  return PETSC_ERR_USER;
}

void check(PetscErrorCode code) {
  if (code == PETSC_SUCCESS) return;
  if (carried()) std::rethrow_exception(std::exchange(carried(), nullptr));
  if (code == PETSC_ERR_MEM) throw std::bad_alloc();
  const char* kind = nullptr;
  char* detail = nullptr;
  static_cast<void>(PetscErrorMessage(code, &kind, &detail));
  const char* message = detail != nullptr && *detail != '\0' ? detail : kind;
  const bool file = code == PETSC_ERR_FILE_OPEN || code == PETSC_ERR_FILE_WRITE;
  throw Error(file ? ExitCode::write_failed : ExitCode::solve_failed,
              text("PETSc: ", message != nullptr ? message : "unknown error"));
}

void collectively(MPI_Comm comm, const std::function<void()>& work) {
  const int nobody = rank_count(comm);
  int culprit = nobody;
  int code = 0;
  std::string message;
  try {
    work();
  } catch (const Error& error) {
    culprit = rank_of(comm);
    code = static_cast<int>(error.code());
    message = error.what();
  }
  MPI_Allreduce(MPI_IN_PLACE, &culprit, 1, MPI_INT, MPI_MIN, comm);
  if (culprit == nobody) return;
  MPI_Bcast(&code, 1, MPI_INT, culprit, comm);
  broadcast(comm, message, culprit);
  throw Error(static_cast<ExitCode>(code), message);
}

void on_first_rank(MPI_Comm comm, const std::function<void()>& work) {
  collectively(comm, [&] {
    if (rank_of(comm) == 0) work();
  });
}

}  // namespace fnls
