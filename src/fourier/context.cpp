#include "fourier/context.hpp"

#include <fftw3.h>

namespace fnls {

std::string FourierContext::describe() const {
  const std::string by_transposes = "FFTW, with exchanges by FFTW-MPI transposes ";
  switch (buffer_.sharing()) {
    case Sharing::alone:
      return "FFTW on one rank, with no exchange";
    case Sharing::all:
      return "FFTW, with exchanges in shared memory";
    case Sharing::several_nodes:
      return by_transposes + "between nodes";
    case Sharing::declined:
      return by_transposes + "as -fft_sharing asks";
    case Sharing::refused:
      break;
  }
  return by_transposes + "since the system lets the ranks share no memory";
}

std::string fourier_library_version() { return fftw_version; }

}  // namespace fnls
