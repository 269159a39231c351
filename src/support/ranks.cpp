#include "support/ranks.hpp"

#include <algorithm>
#include <cstdint>

namespace fnls {

int rank_of(MPI_Comm comm) {
  int rank = 0;
  MPI_Comm_rank(comm, &rank);
  return rank;
}

int rank_count(MPI_Comm comm) {
  int count = 0;
  MPI_Comm_size(comm, &count);
  return count;
}

double global_sum(MPI_Comm comm, double value) {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_SUM, comm);
  return value;
}

double global_max(MPI_Comm comm, double value) {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, comm);
  return value;
}

bool on_any_rank(MPI_Comm comm, bool value) {
  int flag = value ? 1 : 0;
  MPI_Allreduce(MPI_IN_PLACE, &flag, 1, MPI_INT, MPI_MAX, comm);
  return flag != 0;
}

void broadcast(MPI_Comm comm, std::string& bytes, int root) {
  std::uint64_t size = bytes.size();
  MPI_Bcast(&size, 1, MPI_UINT64_T, root, comm);
  bytes.resize(size);
  constexpr std::uint64_t piece = 1U << 30U;
  for (std::uint64_t done = 0; done < size; done += piece) {
    MPI_Bcast(&bytes[done], static_cast<int>(std::min(piece, size - done)), MPI_CHAR, root, comm);
  }
}

}  // namespace fnls
