#include "states/eigen/eigen_search.hpp"

#include "support/hash.hpp"
#include "support/lapack.hpp"

namespace fnls {
namespace {

void turn(Index n, Complex factor, const Complex* in, Complex* out) {
  for (Index j = 0; j < n; ++j) out[j] = factor.real() * in[j] + factor.imag() * Complex(-in[j].imag(), in[j].real());
}

}  // namespace

void fill_with_noise(const Equation& equation, std::uint64_t seed, bool real, Complex* stack) {
  const Grid& grid = equation.grid;
  for (std::size_t c = 0; c < equation.components.size(); ++c, stack += grid.local_points()) {
    grid.for_each_point([&](Index local, const MultiIndex& j) {
      const std::uint64_t bits = mixed(mixed(seed, c), grid.natural(j));
      stack[local] = {static_cast<double>(static_cast<std::int32_t>(bits >> 32U)),
                      real ? 0.0 : static_cast<std::int32_t>(bits)};
    });
    equation.laplacian(c).confine(stack);
  }
}

KspHandle EigenSearch::make_ksp(MPI_Comm comm, double stacked_points, double tolerance) {
  KspHandle ksp;
  check(KSPCreate(comm, ksp.out()));
  check(KSPSetOptionsPrefix(ksp, "st_"));
  configure_gmres(ksp, stacked_points, std::max(tolerance / 20, 1e-13), 0, 5000);
  check(KSPSetFromOptions(ksp));
  return ksp;
}

Index EigenSearch::read_options(MPI_Comm comm) {
  const KrylovSchur solver(comm);
  make_ksp(comm, 1, solver.tolerance());
  return solver.vectors();
}

// (-iJ - shift) z = r is (J - i shift) z = i r.
EigenSearch::EigenSearch(Linearisation& linear, Of of, double shift, double scale, bool hermitian)
    : linear_(linear),
      of_(of),
      shift_(shift),
      scale_(scale),
      hermitian_(hermitian),
      solver_(linear.equation().comm()),
      shifted_(linear.equation().comm(), linear.size(),
               [this](const Complex* in, Complex* out) {
                 linear_.apply(in, out, of_ == Of::flow ? Complex(0, shift_) : shift_);
               }),
      preconditioner_(
          linear.equation().comm(), linear.size(),
          [this](const Complex* in, Complex* out) { linear_.precondition(in, out, of_ == Of::flow ? shift_ : 0); }),
      inverse_(linear.equation().comm(), linear.size(), [this](const Complex* in, Complex* out) { invert(in, out); }),
      ksp_(make_ksp(linear.equation().comm(), linear.all_points(), solver_.tolerance())),
      right_(shifted_.make_vec()),
      solution_(shifted_.make_hollow_vec()) {
  PC pc = nullptr;
  check(KSPSetOperators(ksp_, shifted_.matrix(), shifted_.matrix()));
  check(KSPGetPC(ksp_, &pc));
  preconditioner_.serve_as(pc);
}

void EigenSearch::invert(const Complex* in, Complex* out) {
  {
    const Writing right(right_);
    turn(linear_.size(), of_ == Of::flow ? imaginary_unit : 1, in, right);
    confine(linear_.equation(), right);
  }
  check(KSPSolve(ksp_, right_, Lending(solution_, out)));
  KSPConvergedReason reason{};
  PetscInt steps = 0;
  check(KSPGetConvergedReason(ksp_, &reason));
  check(KSPGetIterationNumber(ksp_, &steps));
  ++solves;
  krylov_iterations += steps;
  if (reason < 0) {
    throw solve_failed("a solve of the eigensolver did not converge in ", steps, " iterations (",
                       KSPConvergedReasons[reason], "); raise -st_ksp_max_it or -st_ksp_gmres_restart");
  }
  project(out);
}

void EigenSearch::project(Complex* x) {
  const Index n = linear_.size();
  confine(linear_.equation(), x);
  for (Index j = 0; of_ == Of::real_matrix && j < n; ++j) x[j].imag(0);
  for (std::size_t k = 0; k < basis_.size(); ++k) along_[k] = local_product(n, basis_[k].data(), x);
  MPI_Allreduce(MPI_IN_PLACE, along_.data(), 2 * static_cast<int>(basis_.size()), MPI_DOUBLE, MPI_SUM,
                linear_.equation().comm());
  for (std::size_t k = 0; k < basis_.size(); ++k) {
    add_scaled(2 * n, -along_[k].real(), parts(basis_[k].data()), parts(x));
    for (Index j = 0; of_ == Of::matrix && j < n; ++j)
      x[j] -= along_[k].imag() * Complex(-basis_[k][j].imag(), basis_[k][j].real());
  }
}

void EigenSearch::add(Field vector) {
  const double before = linear_.norm(vector.data());
  for (int pass = 0; pass < 2; ++pass) project(vector.data());
  const double after = linear_.norm(vector.data());
  if (!(after > 1e-2 * before)) return;  // as for i times a vector that is known
  turn(linear_.size(), 1 / after, vector.data(), vector.data());
  basis_.push_back(std::move(vector));
  along_.resize(basis_.size());
}

void EigenSearch::add_null_vector(Field vector) {
  add(std::move(vector));
  null_vectors_ = basis_.size();
}

// Smooth, so that the counts do not depend on the mesh.
void EigenSearch::make_start(Vec start) {
  const Writing x(start);
  Field other(linear_.size());
  fill_with_noise(linear_.equation(), starts_++, of_ == Of::real_matrix, other.data());
  linear_.precondition(other.data(), x, of_ == Of::flow ? shift_ : 0);
  std::copy_n(static_cast<Complex*>(x), other.size(), other.begin());
  invert(other.data(), x);
}

bool EigenSearch::run(const Wish& wish) {
  const double bound = wish.bound() - 100 * solver_.tolerance() * scale_;
  const double least = 1e-12 / scale_;  // what is left out, or lies outside a shape, has the inverse 0
  const auto rank = [&](Complex inverse) {
    return std::abs(inverse) > least ? wish.rank(shift_ + 1.0 / inverse) : 1e300;
  };
  const Index solves_before = solves;
  bool settled = true;
  std::size_t wanted = 0;
  const KrylovSchur::Enough enough = [&](const std::vector<Complex>& converged, const RitzValue& next) {
    wanted = std::count_if(converged.begin(), converged.end(), [&](Complex value) { return rank(value) < bound; });
    const double error = next.residual / std::norm(next.value), margin = rank(next.value) - bound;
    settled = !wish.patience ? wanted < converged.size() || margin > 30 * error || std::abs(next.value) <= least
                             : margin > -error / 4 &&
                                   (wanted > 0 || static_cast<double>(solves - solves_before) >= wish.patience(bound));
    return settled || wanted >= wish.batch;
  };
  const VecHandle start = shifted_.make_vec();
  make_start(start);
  const std::size_t known = basis_.size();
  const auto count_wanted = [&] {
    return std::count_if(values_.begin(), values_.end(), [&](Complex value) { return wish.rank(value) < bound; });
  };
  const auto wanted_before = count_wanted();
  const bool converged = solver_.run(inverse_.matrix(), start, rank, enough, [&](Vec found) {
    const Reading values(found);
    add(Field(static_cast<const Complex*>(values), values + linear_.size()));
  });
  if (!converged) {
    throw solve_failed("the eigensolver did not converge: it has ", basis_.size() - null_vectors_,
                       " eigenvalues after ", solves, " solves; raise -eps_ncv or -eps_max_it");
  }
  if (basis_.size() == known) return true;
  solve_small_problem();
  return settled && count_wanted() <= wanted_before;
}

void EigenSearch::find(const Wish& wish) {
  const double dimension = (of_ == Of::flow ? 2 : 1) * linear_.all_points();
  while (static_cast<double>(basis_.size()) < dimension && !run(wish)) continue;
}

// The columns of the null vectors stay exactly zero. That keeps rounding errors from splitting a double zero.
void EigenSearch::solve_small_problem() {
  const std::size_t n = basis_.size();
  coefficients_.assign(n * n, 0);
  Field product(linear_.size());
  for (std::size_t k = null_vectors_; k < n; ++k) {
    linear_.apply(basis_[k].data(), product.data());
    for (std::size_t j = 0; j < n; ++j) {
      const Complex entry = local_product(linear_.size(), basis_[j].data(), product.data());
      coefficients_[k * n + j] = of_ == Of::flow ? entry.imag() : of_ == Of::real_matrix ? entry.real() : entry;
    }
  }
  MPI_Comm comm = linear_.equation().comm();
  MPI_Allreduce(MPI_IN_PLACE, coefficients_.data(), static_cast<int>(2 * n * n), MPI_DOUBLE, MPI_SUM, comm);
  values_.resize(n);
  on_first_rank(comm, [&] { values_ = eigenpairs(static_cast<int>(n), coefficients_, hermitian_); });
  for (Field* numbers : {&values_, &coefficients_})
    MPI_Bcast(numbers->data(), 2 * static_cast<int>(numbers->size()), MPI_DOUBLE, 0, comm);
}

Field EigenSearch::vector(std::size_t k, bool of_conjugates) const {
  Field sum(linear_.size());
  for (std::size_t j = 0; j < basis_.size(); ++j) {
    const Complex factor = coefficient(j, k);
    for (std::size_t m = 0; m < sum.size(); ++m)
      sum[m] += factor * (of_conjugates ? std::conj(basis_[j][m]) : basis_[j][m]);
  }
  return sum;
}

}  // namespace fnls
