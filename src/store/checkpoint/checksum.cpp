#include "store/checkpoint/checksum.hpp"

#include <cstring>

#include "support/hash.hpp"

namespace fnls {

std::string checksum_of_bytes(const std::string& bytes) {
  std::uint64_t sum = 0;
  for (std::size_t j = 0; j < bytes.size(); ++j) sum += mixed(static_cast<unsigned char>(bytes[j]), j);
  return std::to_string(sum);
}

std::uint64_t checksum_of_slab(const Grid& grid, std::size_t row, const Slab& slab, const Complex* values) {
  const Index first_point = static_cast<Index>(row) * grid.points() + slab.first * plane_points(grid);
  const Index count = 2 * slab.count * plane_points(grid);
  const double* numbers = parts(values);
  std::uint64_t sum = 0;
  for (Index j = 0; j < count; ++j) {
    std::uint64_t word = 0;
    std::memcpy(&word, numbers + j, sizeof word);
    sum += mixed(word, 2 * first_point + j);
  }
  return sum;
}

std::string checksum_of_shares(MPI_Comm comm, std::uint64_t share) {
  MPI_Allreduce(MPI_IN_PLACE, &share, 1, MPI_UINT64_T, MPI_SUM, comm);
  return std::to_string(share);
}

Error corrupt_checkpoint(const std::string& path, const std::string& part) {
  return bad_input("-restart '", path, "' is corrupt: the checksum of ", part, " does not match; use a good copy");
}

}  // namespace fnls
