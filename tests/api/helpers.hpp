// What the tests of the public interface share. Like them, it uses nothing private.
#pragma once

#include <unistd.h>

#include <cmath>
#include <filesystem>

#include "fnls/computation.hpp"

namespace fnls {

/// Collective. Returns the largest distance of a component on a line from a function of x.
inline double distance_from(const Computation& computation, int component,
                            const std::function<Complex(double)>& exact) {
  const std::vector<Point> points = computation.points();
  double error = 0;
  for (std::size_t j = 0; j < points.size(); ++j) {
    const double distance = std::abs(computation.field(component)[j] - exact(points[j][0]));
    error = std::isnan(distance) ? INFINITY : std::max(error, distance);
  }
  MPI_Allreduce(MPI_IN_PLACE, &error, 1, MPI_DOUBLE, MPI_MAX, PETSC_COMM_WORLD);
  return error;
}

/// A folder that all ranks share, and that goes with this object. Making and destroying it are collective.
class ScratchFolder {
 public:
  ScratchFolder() {
    int process = getpid();
    MPI_Bcast(&process, 1, MPI_INT, 0, PETSC_COMM_WORLD);
    folder_ = std::filesystem::temp_directory_path() / ("fnls-api-" + std::to_string(process));
    is_owner_ = process == getpid();
    if (is_owner_) std::filesystem::create_directory(folder_);
    MPI_Barrier(PETSC_COMM_WORLD);
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ~ScratchFolder() {
    MPI_Barrier(PETSC_COMM_WORLD);
    std::error_code ignored;
    if (is_owner_) std::filesystem::remove_all(folder_, ignored);
  }

  std::string path(const std::string& name) const { return folder_ / name; }

 private:
  std::filesystem::path folder_;
  bool is_owner_ = false;
};

}  // namespace fnls
