#include "fourier/context.hpp"

#include <fftw3-mpi.h>

namespace fnls {

FourierContext::FourierContext(MPI_Comm comm, PlanEffort effort) : effort_(effort), buffer_(comm) {
  fftw_mpi_init();
  MPI_Comm_dup(comm, &comm_);
}

FourierContext::~FourierContext() { MPI_Comm_free(&comm_); }

bool import_wisdom(const std::string& wisdom) {
  fftw_mpi_init();  // wisdom is only valid for the set of solvers that made it
  return fftw_import_wisdom_from_string(wisdom.c_str()) != 0;
}

std::string export_wisdom() {
  std::string wisdom;
  fftw_export_wisdom([](char letter, void* out) { *static_cast<std::string*>(out) += letter; }, &wisdom);
  return wisdom;
}

std::string fourier_library_version() { return fftw_version; }

}  // namespace fnls
