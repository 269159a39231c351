#include "states/eigen/dense_spectrum.hpp"

namespace fnls {
namespace {

/// An entry below this share of the scale breaks a symmetry no more than the error of the state does.
constexpr double negligible_entry = 1e-10;
/// Squaring the matrix moves a zero eigenvalue by 1e-8 of the matrix's norm. That is harmless if the norm is less than
/// this multiple of the scale.
constexpr double largest_norm_to_square = 2000;
/// Inverse iteration is shifted off an eigenvalue by this share of the scale. That is far more than the rounding errors
/// that split a multiple eigenvalue, so all its eigenvectors grow alike.
constexpr double shift_offset = 1e-9;

/// A unit vector with at most two entries.
struct SparseVector {
  std::array<Index, 2> index;
  std::array<double, 2> value;
};

/// Orthonormal bases of the fields that u(x) → conj u(mirror image of x) keeps, and of those that it negates.
struct ReversalBases {
  std::vector<SparseVector> even, odd;
};

ReversalBases reversal_bases(const std::vector<Index>& images) {
  const double half = std::sqrt(0.5);
  ReversalBases bases;
  for (Index point = 0; point < static_cast<Index>(images.size()); ++point) {
    const std::array<Index, 2> real{2 * point, 2 * images[point]};
    const std::array<Index, 2> imaginary{real[0] + 1, real[1] + 1};
    if (images[point] == point) {
      bases.even.push_back({real, {1, 0}});
      bases.odd.push_back({imaginary, {1, 0}});
    } else if (images[point] > point) {
      bases.even.push_back({real, {half, half}});
      bases.even.push_back({imaginary, {half, -half}});
      bases.odd.push_back({real, {half, -half}});
      bases.odd.push_back({imaginary, {half, half}});
    }
  }
  return bases;
}

/// Returns, by columns, the block of a matrix between two of those bases.
Reals block_of(const Reals& matrix, const std::vector<SparseVector>& rows, const std::vector<SparseVector>& columns) {
  const auto n = static_cast<Index>(2 * rows.size());
  Reals block;
  block.reserve(rows.size() * columns.size());
  Reals product(n);
  for (const SparseVector& column : columns) {
    set_sum(n, column.value[0], &matrix[column.index[0] * n], column.value[1], &matrix[column.index[1] * n],
            product.data());
    for (const SparseVector& row : rows)
      block.push_back(row.value[0] * product[row.index[0]] + row.value[1] * product[row.index[1]]);
  }
  return block;
}

double largest_entry(const Reals& matrix) {
  double largest = 0;
  for (const double entry : matrix) largest = std::max(largest, std::abs(entry));
  return largest;
}

/// The flow of a real or a PT-symmetric state takes even fields to odd ones and back. Its eigenvalues are then the
/// square roots of those of a matrix of half the size, which cost several times less.
Field eigenvalues_of_reversible(const Reals& matrix, const ReversalBases& bases) {
  const auto half = static_cast<Index>(bases.even.size());
  const Reals to_even = block_of(matrix, bases.even, bases.odd);
  const Reals to_odd = block_of(matrix, bases.odd, bases.even);
  Reals square(half * half);
  for (Index column = 0; column < half; ++column) {
    for (Index k = 0; k < half; ++k)
      add_scaled(half, to_odd[column * half + k], &to_even[k * half], &square[column * half]);
  }
  Field values;
  for (const Complex value : Hessenberg(static_cast<int>(half), std::move(square)).eigenvalues()) {
    values.push_back(std::sqrt(value));
    values.push_back(-std::sqrt(value));
  }
  return values;
}

}  // namespace

DenseSpectrum::DenseSpectrum(const InvariantSubspace& known, double scale)
    : flow_(known.matrix()), scale_(scale), eigenvalues_(flow_.dimension()) {
  number_points();
  const Reals matrix = assemble(known);
  const auto n = static_cast<int>(flow_.dimension());
  on_first_rank(flow_.comm(), [&] {
    hessenberg_.emplace(n, matrix);
    eigenvalues_ = compute_eigenvalues(matrix);
  });
  MPI_Bcast(eigenvalues_.data(), 2 * n, MPI_DOUBLE, 0, flow_.comm());
}

// LAPACK takes about 0.6 n³ nanoseconds, and a product about 10 n.
double DenseSpectrum::cost(const EigenOperator& flow) { return 0.06 * std::pow(flow.dimension(), 2); }

void DenseSpectrum::number_points() {
  const Linearisation& linear = flow_.linear();
  const Grid& grid = linear.equation().grid;
  const auto natural = [&](Index k) {
    return k / linear.points() * grid.points() + grid.natural(grid.index_of(k % linear.points()));
  };
  Field ones(linear.size(), 1);
  flow_.restrict_to_domain(ones.data());
  std::vector<double> inside(static_cast<Index>(linear.all_points()));
  for (Index k = 0; k < linear.size(); ++k) inside[natural(k)] = ones[k].real();
  reduce(flow_.comm(), inside, MPI_SUM);
  Index next = 0;
  for (const double is_inside : inside) {
    numbers_.push_back(is_inside > 0 ? next : -1);
    if (is_inside > 0) ++next;
  }
  for (Index k = 0; k < linear.size(); ++k) local_numbers_.push_back(numbers_[natural(k)]);
}

Reals DenseSpectrum::assemble(const InvariantSubspace& known) const {
  const Index n = flow_.dimension();
  const bool is_first_rank = rank_of(flow_.comm()) == 0;
  // Without their parts along the null vectors, the columns keep the error of the state from splitting a double zero.
  InvariantSubspace null_space(flow_);
  for (std::size_t k = 0; k < known.null_vectors(); ++k) null_space.add(known.basis()[k]);

  Reals matrix(is_first_rank ? n * n : 0);
  Field stack(local_numbers_.size());
  Field share(n / 2);
  for (Index column = 0; column < n; ++column) {
    const Complex unit = column % 2 == 0 ? 1 : imaginary_unit;
    for (std::size_t k = 0; k < stack.size(); ++k) stack[k] = local_numbers_[k] == column / 2 ? unit : 0;
    null_space.project_out(stack.data());
    flow_.apply(stack.data(), stack.data());
    for (std::size_t k = 0; k < stack.size(); ++k) {
      if (local_numbers_[k] >= 0) share[local_numbers_[k]] = stack[k];
    }
    double* const sum = is_first_rank ? &matrix[column * n] : nullptr;
    MPI_Reduce(share.data(), sum, static_cast<int>(n), MPI_DOUBLE, MPI_SUM, 0, flow_.comm());
  }
  return matrix;
}

std::vector<Index> DenseSpectrum::mirror_images(unsigned axes) const {
  const Grid& grid = flow_.linear().equation().grid;
  std::vector<Index> images;
  for (Index entry = 0; entry < static_cast<Index>(numbers_.size()); ++entry) {
    if (numbers_[entry] < 0) continue;
    MultiIndex j{};
    Index rest = entry;
    for (int a = grid.dimension() - 1; a >= 0; --a) {
      const Axis& axis = grid.axis(a);
      j[a] = rest % axis.points;
      rest /= axis.points;
      if ((axes >> a & 1U) != 0) j[a] = axis.periodic ? axis.wrapped(-j[a]) : axis.points - 1 - j[a];
    }
    const Index component = rest;
    images.push_back(numbers_[component * grid.points() + grid.natural(j)]);
  }
  return images;
}

Field DenseSpectrum::compute_eigenvalues(const Reals& matrix) const {
  // The largest entries are K's diagonal, which is at least a third of its norm.
  const bool may_square = 3 * largest_entry(matrix) < largest_norm_to_square * scale_;
  const unsigned mirrors = 1U << static_cast<unsigned>(flow_.linear().equation().grid.dimension());
  for (unsigned axes = 0; may_square && axes < mirrors; ++axes) {
    const std::vector<Index> images = mirror_images(axes);
    if (std::find(images.begin(), images.end(), -1) != images.end()) continue;
    const ReversalBases bases = reversal_bases(images);
    const auto vanishes_on = [&](const std::vector<SparseVector>& basis) {
      return largest_entry(block_of(matrix, basis, basis)) < negligible_entry * scale_;
    };
    if (vanishes_on(bases.even) && vanishes_on(bases.odd)) return eigenvalues_of_reversible(matrix, bases);
  }
  return hessenberg_->eigenvalues();
}

Eigenvector DenseSpectrum::eigenvector(std::size_t k) const {
  Field whole(flow_.dimension());
  on_first_rank(flow_.comm(), [&] {
    whole = hessenberg_->eigenvector_near(eigenvalues_[k] + shift_offset * scale_, static_cast<Index>(k));
  });
  MPI_Bcast(whole.data(), 2 * static_cast<int>(whole.size()), MPI_DOUBLE, 0, flow_.comm());
  Eigenvector vector{Field(local_numbers_.size()), Field(local_numbers_.size())};
  for (std::size_t j = 0; j < local_numbers_.size(); ++j) {
    if (local_numbers_[j] < 0) continue;
    const Complex first = whole[2 * local_numbers_[j]];
    const Complex second = whole[2 * local_numbers_[j] + 1];
    vector.real[j] = {first.real(), second.real()};
    vector.imaginary[j] = {first.imag(), second.imag()};
  }
  return vector;
}

}  // namespace fnls
