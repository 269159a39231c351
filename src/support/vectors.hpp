// Vecs whose arrays hold complex numbers. Sizes count real numbers, as PETSc's do.
#pragma once

#include "support/handle.hpp"

namespace fnls {

/// Collective. A Vec with no array of its own, for Lending.
VecHandle hollow_vec(MPI_Comm comm, PetscInt local, PetscInt global);

/// Collective. A Vec of zeros that takes memory only once it is written to, as do its duplicates. PETSc's GMRES makes
/// up to four more vectors than it uses.
VecHandle field_vec(MPI_Comm comm, PetscInt local, PetscInt global);

/// Tells whether a Vec still exists for its owner, with the values that it had.
class VecSnapshot {
 public:
  explicit VecSnapshot(Vec vec);

  Vec vec() const { return vec_; }
  bool unchanged() const;

 private:
  VecHandle vec_;
  PetscObjectState state_;
};

}  // namespace fnls
