#pragma once

#include "grid/grid.hpp"
#include "support/handle.hpp"

namespace fnls {

/// Fetches the values at chosen points of a grid from whichever ranks own them. Everything is collective.
class PointGather {
 public:
  /// `wanted` holds the natural indices of the points whose values this rank needs.
  PointGather(const Grid& grid, const std::vector<Index>& wanted) {
    std::vector<PetscSFNode> remote;
    remote.reserve(2 * wanted.size());
    for (const Index natural : wanted) {
      const Grid::Owner owner = grid.locate(natural);
      for (const int part : {0, 1}) remote.push_back({owner.rank, static_cast<PetscInt>(2 * owner.local + part)});
    }
    check(PetscSFCreate(grid.comm(), forest_.out()));
    check(PetscSFSetGraph(forest_, static_cast<PetscInt>(2 * grid.local_points()), static_cast<PetscInt>(remote.size()),
                          nullptr, PETSC_COPY_VALUES, remote.data(), PETSC_COPY_VALUES));
    check(PetscSFSetUp(forest_));
  }

  /// Sets values[i] to the field's value at wanted[i].
  void gather(const Complex* field, Complex* values) const {
    check(PetscSFBcastBegin(forest_, MPIU_REAL, field, values, MPI_REPLACE));
    check(PetscSFBcastEnd(forest_, MPIU_REAL, field, values, MPI_REPLACE));
  }
  /// Adds values[i] to the field at wanted[i]. This is the transpose of gather().
  void add(const Complex* values, Complex* field) const {
    check(PetscSFReduceBegin(forest_, MPIU_REAL, values, field, MPI_SUM));
    check(PetscSFReduceEnd(forest_, MPIU_REAL, values, field, MPI_SUM));
  }

 private:
  StarForestHandle forest_;
};

}  // namespace fnls
