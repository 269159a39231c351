#include "support/vectors.hpp"

#include <petsc/private/petscimpl.h>  // for an object's state

#include "support/array.hpp"
#include "support/operations.hpp"

namespace fnls {
namespace {

PetscObjectState state_of(Vec vec) {
  PetscObjectState state = 0;
  check(PetscObjectStateGet(reinterpret_cast<PetscObject>(vec), &state));
  return state;
}

PetscErrorCode duplicate(Vec like, Vec* made) {
  return guarded([&] {
    PetscInt local = 0, global = 0;
    check(VecGetLocalSize(like, &local));
    check(VecGetSize(like, &global));
    *made = field_vec(PetscObjectComm(reinterpret_cast<PetscObject>(like)), local, global).release();
  });
}

}  // namespace

VecHandle hollow_vec(MPI_Comm comm, PetscInt local, PetscInt global) {
  VecHandle vec;
  check(VecCreateMPIWithArray(comm, 2, local, global, nullptr, vec.out()));
  return vec;
}

VecHandle field_vec(MPI_Comm comm, PetscInt local, PetscInt global) {
  VecHandle vec = hollow_vec(comm, local, global);
  const std::size_t bytes = local * sizeof(PetscScalar);
  PetscScalar* array = nullptr;
  // Keeps arrays apart: newer PETSc versions sum adjacent ones in another order, and restarts must repeat bit for bit.
  constexpr std::size_t gap = 1024;
  check(PetscMalloc(bytes + gap, &array));
  clear_lazily(array, bytes);
  prefer_huge_pages(array, bytes);
  check(VecReplaceArray(vec, array));
  set_operation<Vec>(VecSetOperation, vec, VECOP_DUPLICATE, duplicate);
  return vec;
}

VecSnapshot::VecSnapshot(Vec vec) : state_(state_of(vec)) {
  check(PetscObjectReference(reinterpret_cast<PetscObject>(vec)));
  *vec_.out() = vec;
}

bool VecSnapshot::unchanged() const {
  PetscInt holders = 0;  // an owner that has let go of the Vec may have freed an array that it had lent to it
  check(PetscObjectGetReference(reinterpret_cast<PetscObject>(vec()), &holders));
  return holders > 1 && state_of(vec_) == state_;
}

}  // namespace fnls
