// Small collective operations.
#pragma once

#include <petscsys.h>  // for MPI, with the macros that count messages for -log_view

#include <string>

namespace fnls {

int rank_of(MPI_Comm comm);
int rank_count(MPI_Comm comm);

double global_sum(MPI_Comm comm, double value);
double global_max(MPI_Comm comm, double value);
bool on_any_rank(MPI_Comm comm, bool value);
void broadcast(MPI_Comm comm, std::string& bytes, int root = 0);

/// Reduces, in place, a struct or array made of doubles alone.
template <class Doubles>
void reduce(MPI_Comm comm, Doubles& values, MPI_Op operation) {
  static_assert(sizeof(Doubles) % sizeof(double) == 0);
  constexpr int count = sizeof(Doubles) / sizeof(double);
  MPI_Allreduce(MPI_IN_PLACE, &values, count, MPI_DOUBLE, operation, comm);
}

}  // namespace fnls
