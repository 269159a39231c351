// Usage: fnls-floor Mx [My [Mz]]
// Prints the median seconds of a bare forward and backward FFT of this size, with FFTW_MEASURE: FFTW's serial plans on
// one rank, and on several FFTW-MPI's own, with the spectrum left in its cheapest order.
#include <fftw3-mpi.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <vector>

namespace {

using Sizes = std::vector<std::ptrdiff_t>;

/// The median is taken over this many pairs of transforms.
constexpr std::size_t timed_pairs = 15;
constexpr int exit_bad_sizes = 2, exit_no_plan = 3;

/// Returns the number of complex values that this rank's arrays must hold.
std::ptrdiff_t local_size(const Sizes& n) {
  std::ptrdiff_t in = 0, in_start = 0, out = 0, out_start = 0;
  if (n.size() == 1)
    return fftw_mpi_local_size_1d(n[0], MPI_COMM_WORLD, FFTW_FORWARD, 0, &in, &in_start, &out, &out_start);
  return fftw_mpi_local_size_transposed(static_cast<int>(n.size()), n.data(), MPI_COMM_WORLD, &in, &in_start, &out,
                                        &out_start);
}

fftw_plan plan(const Sizes& n, int ranks, fftw_complex* from, fftw_complex* to, int sign) {
  const auto dimension = static_cast<int>(n.size());
  unsigned flags = FFTW_MEASURE | FFTW_DESTROY_INPUT;
  if (ranks == 1) return fftw_plan_dft(dimension, std::vector<int>(n.begin(), n.end()).data(), from, to, sign, flags);
  if (sign == FFTW_FORWARD) {
    flags |= dimension == 1 ? FFTW_MPI_SCRAMBLED_OUT : FFTW_MPI_TRANSPOSED_OUT;
  } else {
    flags |= dimension == 1 ? FFTW_MPI_SCRAMBLED_IN : FFTW_MPI_TRANSPOSED_IN;
  }
  return fftw_mpi_plan_dft(dimension, n.data(), from, to, MPI_COMM_WORLD, sign, flags);
}

}  // namespace

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  fftw_mpi_init();
  int rank = 0, ranks = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  Sizes n(argc - 1);
  std::transform(argv + 1, argv + argc, n.begin(), std::atol);
  if (n.empty() || *std::min_element(n.begin(), n.end()) < 2) MPI_Abort(MPI_COMM_WORLD, exit_bad_sizes);

  const std::ptrdiff_t size = local_size(n);
  fftw_complex* field = fftw_alloc_complex(size);
  fftw_complex* spectrum = fftw_alloc_complex(size);
  fftw_plan forward = plan(n, ranks, field, spectrum, FFTW_FORWARD);
  fftw_plan backward = plan(n, ranks, spectrum, field, FFTW_BACKWARD);
  if (forward == nullptr || backward == nullptr) MPI_Abort(MPI_COMM_WORLD, exit_no_plan);
  std::fill_n(field[0], 2 * size, 0.0);  // Repeated unnormalised pairs would overflow any other values.

  std::vector<double> seconds(timed_pairs);
  for (double& pair : seconds) {
    MPI_Barrier(MPI_COMM_WORLD);
    const double begun = MPI_Wtime();
    fftw_execute(forward);
    fftw_execute(backward);
    MPI_Barrier(MPI_COMM_WORLD);
    pair = MPI_Wtime() - begun;
  }
  std::sort(seconds.begin(), seconds.end());
  if (rank == 0) std::printf("%g\n", seconds[seconds.size() / 2]);
  MPI_Finalize();
}
