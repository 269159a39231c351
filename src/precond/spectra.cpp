#include "precond/spectra.hpp"

#include <future>
#include <thread>

#include "operator/dense.hpp"
#include "precond/block_preconditioner.hpp"
#include "support/lapack.hpp"

namespace fnls {
namespace {

/// Returns rank 0's result of `solve`, which must own its data. LAPACK cannot be interrupted and may take minutes, so
/// it runs in a thread, which is left behind if the watch ends the work.
template <class Solve>
auto in_background(MPI_Comm comm, Solve solve, Watch& watch) {
  std::packaged_task<decltype(solve())()> task(std::move(solve));
  auto result = task.get_future();
  on_first_rank(comm, [&] { std::thread(std::move(task)).detach(); });
  constexpr std::chrono::milliseconds pause{20};  // It is short for a signal to wait, and long beside a poll.
  while (on_any_rank(comm, rank_of(comm) == 0 && result.wait_for(pause) != std::future_status::ready)) watch.poll();
  decltype(solve()) values;
  on_first_rank(comm, [&] { values = result.get(); });
  return values;
}

/// Returns the eigenvalues of T - D, or of T alone. D must be real.
Reals symmetric_spectrum(BlockMatrix& block, bool less_diagonal, Watch& watch) {
  const WholeField whole(block.grid());
  const DenseLaplacian entries(block.laplacian(), whole);
  const Index n = whole.size();
  Field diagonal(n);
  whole.gather(Field(block.diagonal().begin(), block.diagonal().end()).data(), diagonal.data());
  Reals matrix;
  on_first_rank(block.grid().comm(), [&] {
    matrix.resize(n * n);
    for (Index column = 0; column < n; ++column) {
      for (Index row = 0; row < n; ++row) matrix[column * n + row] = block.scale() * entries(row, column);
      if (less_diagonal) matrix[column * n + column] -= diagonal[column].real();
    }
  });
  auto solve = [n, a = std::move(matrix)]() mutable { return symmetric_eigenvalues(n, std::move(a)); };
  return in_background(block.grid().comm(), std::move(solve), watch);
}

Field general_spectrum(BlockMatrix& block, PC pc, Watch& watch) {
  const Grid& grid = block.grid();
  const WholeField whole(grid);
  const Index n = whole.size();
  check(PCSetOperators(pc, block.mat(), block.mat()));
  Field matrix(n * n);
  Field unit(grid.local_points());
  Field column(unit.size());
  Field result(unit.size());
  const VecHandle in = block.hollow_vec();
  const VecHandle out = block.hollow_vec();
  for (Index j = 0; j < grid.points(); ++j) {
    std::fill(unit.begin(), unit.end(), 0.0);
    const Grid::Owner owner = grid.locate(j);
    if (owner.rank == grid.rank()) unit[owner.local] = 1;
    check(MatMult(block.mat(), Lending(in, unit.data()), Lending(out, column.data())));
    check(PCApply(pc, Lending(in, column.data()), Lending(out, result.data())));
    whole.gather(result.data(), matrix.data() + j * n);
    watch.poll();
  }
  auto solve = [n, a = std::move(matrix)]() mutable { return eigenvalues(n, std::move(a)); };
  return in_background(grid.comm(), std::move(solve), watch);
}

}  // namespace

Field preconditioned_spectrum(BlockMatrix& block, PC pc, Watch& watch) {
  Field values;
  if (has_type(pc, PCNONE) && block.range().imaginary == 0) {
    for (const double real : symmetric_spectrum(block, true, watch)) values.emplace_back(real, 1);
  } else {
    values = general_spectrum(block, pc, watch);
  }
  // The real block form of a complex matrix has its eigenvalues and their conjugates.
  const std::size_t half = values.size();
  for (std::size_t k = 0; k < half; ++k) values.push_back(std::conj(values[k]));
  return values;
}

Reals toeplitz_spectrum(BlockMatrix& block, Watch& watch) { return symmetric_spectrum(block, false, watch); }

PcHandle named_preconditioner(MPI_Comm comm, const std::string& name) {
  PcHandle pc;
  check(PCCreate(comm, pc.out()));
  set_preconditioner(pc, name);
  return pc;
}

}  // namespace fnls
