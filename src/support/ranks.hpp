// Small collective operations.
#pragma once

#include <petscsys.h>  // for MPI, with the macros that count messages for -log_view
#include <cstdint>

#include "support/standard.hpp"

namespace fnls {

inline int rank_of(MPI_Comm comm) {
  int rank = 0;
  MPI_Comm_rank(comm, &rank);
  return rank;
}
inline int rank_count(MPI_Comm comm) {
  int count = 0;
  MPI_Comm_size(comm, &count);
  return count;
}

inline double global_sum(MPI_Comm comm, double value) {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_SUM, comm);
  return value;
}
inline double global_max(MPI_Comm comm, double value) {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, comm);
  return value;
}
inline bool on_any_rank(MPI_Comm comm, bool value) { return global_max(comm, value ? 1 : 0) > 0; }

/// Copies the root's string to all ranks, however long it is.
inline void broadcast(MPI_Comm comm, std::string& bytes, int root = 0) {
  std::uint64_t size = bytes.size();
  MPI_Bcast(&size, 1, MPI_UINT64_T, root, comm);
  bytes.resize(size);
  constexpr std::uint64_t piece = 1U << 30U;  // MPI counts bytes in an int.
  for (std::uint64_t done = 0; done < size; done += piece) {
    MPI_Bcast(&bytes[done], static_cast<int>(std::min(piece, size - done)), MPI_CHAR, root, comm);
  }
}

/// Reduces, in place, a struct or array made of doubles alone.
template <class Doubles>
void reduce(MPI_Comm comm, Doubles& values, MPI_Op operation) {
  static_assert(sizeof(Doubles) % sizeof(double) == 0);
  constexpr int count = sizeof(Doubles) / sizeof(double);
  MPI_Allreduce(MPI_IN_PLACE, &values, count, MPI_DOUBLE, operation, comm);
}

/// Reduces, in place, a vector whose elements are made of doubles alone.
template <class Doubles>
void reduce(MPI_Comm comm, std::vector<Doubles>& values, MPI_Op operation) {
  const auto count = static_cast<int>(values.size() * sizeof(Doubles) / sizeof(double));
  MPI_Allreduce(MPI_IN_PLACE, values.data(), count, MPI_DOUBLE, operation, comm);
}

}  // namespace fnls
