#include "support/errors.hpp"

#include <new>
#include <type_traits>

namespace fnls {
namespace {

/// The exception of a callback, on its way out through PETSc.
std::exception_ptr carried;

bool is_fnls_error(const std::exception_ptr& thrown) {
  try {
    std::rethrow_exception(thrown);
  } catch (const Error&) {
    return true;
  } catch (...) {
    return false;
  }
}

}  // namespace

PetscErrorCode carry_through_petsc(std::exception_ptr exception) {
  carried = std::move(exception);
  return PETSC_ERR_USER;
}

void check(PetscErrorCode code) {
  if (code == PETSC_SUCCESS) return;
  if (carried) {
    const std::exception_ptr exception = carried;
    carried = nullptr;
    std::rethrow_exception(exception);
  }
  if (code == PETSC_ERR_MEM) throw std::bad_alloc();
  const char* kind = nullptr;
  std::conditional_t<PETSC_VERSION_LT(3, 25, 0), char, const char>* detail = nullptr;
  static_cast<void>(PetscErrorMessage(code, &kind, &detail));
  const char* message = detail != nullptr && *detail != '\0' ? detail : kind;
  const bool file = code == PETSC_ERR_FILE_OPEN || code == PETSC_ERR_FILE_WRITE;
  throw Error(file ? ExitCode::write_failed : ExitCode::solve_failed,
              text("PETSc: ", message != nullptr ? message : "unknown error"));
}

Error as_error(const std::exception_ptr& thrown) {
  try {
    std::rethrow_exception(thrown);
  } catch (const Error& error) {
    return error;
  } catch (const std::bad_alloc&) {
    return solve_failed("out of memory; use a smaller -grid or more nodes");
  } catch (const std::exception& error) {
    return solve_failed(error.what());
  } catch (...) {
    return solve_failed("a callback threw something that is no std::exception");
  }
}

void share_failure(MPI_Comm comm, const std::exception_ptr& thrown) {
  const int nobody = rank_count(comm);
  const int rank_if_failed = thrown ? rank_of(comm) : nobody;
  const bool foreign = thrown && !is_fnls_error(thrown);
  std::array<int, 2> minima{rank_if_failed, foreign ? 1 : 0};
  MPI_Allreduce(MPI_IN_PLACE, minima.data(), 2, MPI_INT, MPI_MIN, comm);
  const int first_failed = minima[0];
  const bool all_foreign = minima[1] != 0;
  if (first_failed == nobody) return;
  if (all_foreign) std::rethrow_exception(thrown);
  const Error own = thrown ? as_error(thrown) : solve_failed();
  auto code = static_cast<int>(own.code());
  std::string message = own.what();
  MPI_Bcast(&code, 1, MPI_INT, first_failed, comm);
  broadcast(comm, message, first_failed);
  throw Error(static_cast<ExitCode>(code), message);
}

}  // namespace fnls
