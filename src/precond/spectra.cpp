#include "precond/spectra.hpp"

#include <future>
#include <thread>

#include "operator/dense.hpp"
#include "precond/block_preconditioner.hpp"
#include "precond/mirror_blocks.hpp"
#include "support/hash.hpp"
#include "support/lapack.hpp"

namespace fnls {
namespace {

/// A point has one row in the complex form of a matrix, and two in the real form.
template <class Matrix>
constexpr Index rows_a_point = sizeof(Complex) / sizeof(typename Matrix::value_type);

template <class Matrix>
int order_of(const Matrix& matrix) {
  return static_cast<int>(std::lround(std::sqrt(matrix.size())));
}

/// Returns a number between -1 and 1 that depends only on the position.
double random_number(Index position) { return std::ldexp(static_cast<double>(mixed(0, position)), -63) - 1; }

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
  auto solve = [whole_matrix = std::move(matrix), mirrors = mirrors_of(block.grid(), 1)]() mutable {
    Reals values;
    for (Reals& part : mirror_blocks(std::move(whole_matrix), mirrors)) {
      const int order = order_of(part);
      for (const double value : symmetric_eigenvalues(order, std::move(part))) values.push_back(value);
    }
    std::sort(values.begin(), values.end());
    return values;
  };
  return in_background(block.grid().comm(), std::move(solve), watch);
}

/// The product with P⁻¹R. Every call is collective.
class PreconditionedMatrix {
 public:
  PreconditionedMatrix(BlockMatrix& block, PC pc)
      : block_(block),
        pc_(pc),
        in_(block.hollow_vec()),
        out_(block.hollow_vec()),
        product_(block.grid().local_points()) {
    check(PCSetOperators(pc, block.mat(), block.mat()));
  }

  Field times(const Field& x) {
    Field result(x.size());
    check(MatMult(block_.mat(), Lending(in_, x.data()), Lending(out_, product_.data())));
    check(PCApply(pc_, Lending(in_, product_.data()), Lending(out_, result.data())));
    return result;
  }

  /// Says whether the real 2M × 2M matrix is a complex M × M one. A user's block triangular preconditioner is not.
  /// A linear map that commutes with i on a random field does so on every field.
  bool is_complex_linear() {
    constexpr double tolerance = 1e-9;  // It leaves room for the errors of an inner solver.
    const Grid& grid = block_.grid();
    Field x(grid.local_points());
    grid.for_each_point([&](Index local, const MultiIndex& j) {
      x[local] = {random_number(2 * grid.natural(j)), random_number(2 * grid.natural(j) + 1)};
    });
    const Field of_x = times(x);
    for (Complex& value : x) value *= imaginary_unit;
    const Field of_turned_x = times(x);
    double square = 0;
    double squared_difference = 0;
    for (std::size_t j = 0; j < x.size(); ++j) {
      square += std::norm(of_x[j]);
      squared_difference += std::norm(of_turned_x[j] - imaginary_unit * of_x[j]);
    }
    return global_sum(grid.comm(), squared_difference) <= tolerance * tolerance * global_sum(grid.comm(), square);
  }

  /// Returns the matrix by columns on rank 0. As a Field it is the complex matrix. As Reals it is the real one, in
  /// which each point has a row for the real part and then one for the imaginary part.
  template <class Matrix>
  Matrix assemble(Watch& watch) {
    const Grid& grid = block_.grid();
    const WholeField whole(grid);
    const Index order = rows_a_point<Matrix> * whole.size();
    Matrix matrix;
    on_first_rank(grid.comm(), [&] { matrix.resize(order * order); });
    Field unit(grid.local_points());
    for (Index column = 0; column < rows_a_point<Matrix> * grid.points(); ++column) {
      std::fill(unit.begin(), unit.end(), 0.0);
      const Grid::Owner owner = grid.locate(column / rows_a_point<Matrix>);
      if (owner.rank == grid.rank()) unit[owner.local] = column % rows_a_point<Matrix> == 0 ? 1 : imaginary_unit;
      whole.gather(times(unit).data(), reinterpret_cast<Complex*>(matrix.data() + column * order));
      watch.poll();
    }
    return matrix;
  }

 private:
  BlockMatrix& block_;
  PC pc_;
  VecHandle in_, out_;
  Field product_;
};

/// Returns the eigenvalues of the complex or the real form of P⁻¹R.
template <class Matrix>
Field general_spectrum(const Grid& grid, PreconditionedMatrix& preconditioned, Watch& watch) {
  auto solve = [matrix = preconditioned.assemble<Matrix>(watch),
                mirrors = mirrors_of(grid, rows_a_point<Matrix>)]() mutable {
    Field values;
    for (Matrix& block : mirror_blocks(std::move(matrix), mirrors)) {
      const int order = order_of(block);
      for (const Complex value : eigenvalues(order, std::move(block))) values.push_back(value);
    }
    return values;
  };
  return in_background(grid.comm(), std::move(solve), watch);
}

/// The real block form of a complex matrix has its eigenvalues and their conjugates.
Field with_conjugates(Field values) {
  const std::size_t half = values.size();
  for (std::size_t k = 0; k < half; ++k) values.push_back(std::conj(values[k]));
  return values;
}

}  // namespace

Field preconditioned_spectrum(BlockMatrix& block, PC pc, Watch& watch) {
  if (has_type(pc, PCNONE) && block.range().imaginary == 0) {
    Field values;
    for (const double real : symmetric_spectrum(block, true, watch)) values.emplace_back(real, 1);
    return with_conjugates(values);
  }
  PreconditionedMatrix matrix(block, pc);
  if (!matrix.is_complex_linear()) return general_spectrum<Reals>(block.grid(), matrix, watch);
  return with_conjugates(general_spectrum<Field>(block.grid(), matrix, watch));
}

Reals toeplitz_spectrum(BlockMatrix& block, Watch& watch) { return symmetric_spectrum(block, false, watch); }

PcHandle named_preconditioner(MPI_Comm comm, const std::string& name) {
  PcHandle pc;
  check(PCCreate(comm, pc.out()));
  set_preconditioner(pc, name);
  return pc;
}

}  // namespace fnls
