#include "states/newton/newton.hpp"

namespace fnls {
namespace {

constexpr double tolerance = 1e-11;
constexpr double longest_step = 0.5;  // in u, relative
/// Beyond this share of the energies, a μ with an imaginary part is no state.
constexpr double most_gain = 1e-7;

Index border_size(const Linearisation& linear) {
  return linear.equation().grid.rank() == 0 ? static_cast<Index>(linear.groups()) + 1 : 0;
}

}  // namespace

void StateVector::add(double factor, const StateVector& other) {
  add_scaled(2 * static_cast<Index>(u.size()), factor, parts(other.u.data()), parts(u.data()));
  add_scaled(static_cast<Index>(mu.size()), factor, other.mu.data(), mu.data());
  p += factor * other.p;
}

void StateVector::scale(double factor) {
  for (Complex& value : u) value *= factor;
  for (double& value : mu) value *= factor;
  p *= factor;
}

Newton::SnesHandle Newton::make_snes(MPI_Comm comm, double stacked_points) {
  SnesHandle snes;
  KSP ksp = nullptr;
  check(SNESCreate(comm, snes.out()));
  check(SNESSetType(snes, SNESNEWTONLS));
  check(SNESSetTolerances(snes, tolerance, 0, 0, 100, 100000));
  check(SNESSetMaxLinearSolveFailures(snes, 100000));  // an unfinished solve still gives a direction of descent
  check(SNESGetKSP(snes, &ksp));
  // Solving no further leaves alone the soft modes of symmetries.
  configure_gmres(ksp, stacked_points, 1e-3, tolerance / 4, 600);
  return snes;
}

void Newton::read_options(MPI_Comm comm) { check(SNESSetFromOptions(make_snes(comm, 1))); }

Newton::Newton(Linearisation& linear)
    : linear_(linear),
      size_(linear.size()),
      jacobian_(linear.equation().comm(), size_ + border_size(linear),
                [this](auto* in, auto* out) { jacobian(in, out); }),
      snes_(make_snes(linear.equation().comm(), linear.all_points())),
      x_(jacobian_.make_vec()),
      g_(jacobian_.make_vec()),
      y_(jacobian_.make_vec()),
      first_(size_),
      u_(size_),
      residual_(size_),
      work_(size_),
      border_(linear.groups() + 1),
      change_(border_.size()) {
  const auto function = [](SNES, Vec x, Vec g, void* self) {
    return guarded([&] { static_cast<Newton*>(self)->residual(Reading(x), Writing(g)); });
  };
  const auto differentiate = [](SNES, Vec x, Mat, Mat, void* context) {
    return guarded([&] {
      auto& self = *static_cast<Newton*>(context);
      self.residual(Reading(x), Writing(self.y_));  // the line search may have looked elsewhere last
      self.linear_.differentiate();
    });
  };
  const auto shorten = [](SNESLineSearch, Vec, Vec step, PetscBool* changed, void* context) {
    return guarded([&] {
      const auto& self = *static_cast<Newton*>(context);
      const double length = self.linear_.norm(Reading(step)) * self.scale_ / self.norm_;
      *changed = length > longest_step ? PETSC_TRUE : PETSC_FALSE;
      if (length > longest_step) check(VecScale(step, longest_step / length));
    });
  };
  const auto test = [](SNES snes, PetscInt iteration, PetscReal x, PetscReal step, PetscReal norm,
                       SNESConvergedReason* reason, void* self) {
    return guarded([&] {
      check(SNESConvergedDefault(snes, iteration, x, step, norm, reason, nullptr));
      *reason = static_cast<Newton*>(self)->judge(iteration, norm, *reason);
    });
  };
  check(SNESSetFunction(snes_, g_, function, this));
  check(SNESSetJacobian(snes_, jacobian_.matrix(), jacobian_.matrix(), differentiate, this));
  check(SNESSetConvergenceTest(snes_, test, this, nullptr));
  check(SNESSetFromOptions(snes_));
  SNESLineSearch search = nullptr;
  check(SNESGetLineSearch(snes_, &search));
  check(SNESLineSearchSetPreCheck(search, shorten, this));
}

void Newton::begin(const StateVector& place, const Path& path, const StateVector* normal) {
  path_ = &path;
  normal_ = normal;
  first_ = place.u;
  first_squares_ = linear_.generator_squares(first_.data());
  first_p_ = place.p;
  scale_ = linear_.norm(first_.data());
  first_along_normal_ = normal != nullptr ? linear_.product(normal->u.data(), first_.data()).real() : 0;
  linear_.mu.assign(place.mu.begin(), place.mu.end());
  linear_.move_to(first_.data());
  linear_.differentiate();
  unit_ = linear_.prepare();
  const Writing x(x_);
  set_scaled(2 * size_, 1 / scale_, parts(first_.data()), parts(x));
  if (border_size(linear_) == 0) return;
  for (std::size_t g = 0; g < place.mu.size(); ++g) x[size_ + g] = place.mu[g] / unit_;
  x[size_ + place.mu.size()] = place.p;
}

void Newton::share_border(const Complex* x, Border& border) const {
  std::copy_n(x + size_, border_size(linear_), border.begin());
  MPI_Bcast(border.data(), 2 * static_cast<int>(border.size()), MPI_DOUBLE, 0, linear_.equation().comm());
}

void Newton::unpack(Vec vector, StateVector& place) {
  const Reading x(vector);
  place.u.resize(size_);
  set_scaled(2 * size_, scale_, parts(static_cast<const Complex*>(x)), parts(place.u.data()));
  share_border(x, border_);
  place.mu.resize(linear_.groups());
  for (std::size_t g = 0; g < place.mu.size(); ++g) place.mu[g] = unit_ * border_[g].real();
  place.p = border_.back().real();
}

void Newton::form_conditions(const Complex* x, const Border& b, bool of_change, Complex* out) {
  const Path& path = *path_;
  const std::vector<Complex> phases = linear_.products(first_.data(), x);
  const auto squares = path.of == Path::Of::mass ? linear_.products(u_.data(), x) : std::vector<Complex>();
  const double along = normal_ != nullptr ? linear_.product(normal_->u.data(), x).real() / scale_ : 0;
  if (border_size(linear_) == 0) return;
  const double p = b.back().real(), constant = of_change ? 0 : 1;
  for (std::size_t g = 0; g < phases.size(); ++g) {
    const double square = first_squares_[g];
    const bool present = square > 1e-20 * scale_ * scale_;
    const double target = path.of == Path::Of::balance ? 0 : constant * path.from[g] + p * (path.to[g] - path.from[g]);
    double condition = present ? b[g].imag() : b[g].real();
    if (path.of == Path::Of::chemical_potential) condition = b[g].real() - target / unit_;
    if (path.of == Path::Of::mass)
      condition =
          ((of_change ? 2 : 1) * scale_ * squares[g].real() - target / linear_.equation().grid.cell()) / (2 * square);
    out[size_ + g] = {condition, present ? phases[g].imag() / std::sqrt(square) : b[g].imag()};
  }
  const double plane = along - constant * first_along_normal_ / (scale_ * scale_) +
                       (normal_ != nullptr ? normal_->p : 1) * (p - constant * first_p_);
  out[size_ + phases.size()] = {plane, b.back().imag()};
}

void Newton::residual(const Complex* x, Complex* out) {
  share_border(x, border_);
  set_scaled(2 * size_, scale_, parts(x), parts(u_.data()));
  norm_ = linear_.norm(u_.data());
  for (std::size_t g = 0; g < linear_.groups(); ++g) linear_.mu[g] = unit_ * border_[g];
  form_conditions(x, border_, false, out);
  try {
    linear_.move_to(u_.data());
  } catch (const Error&) {
    std::fill_n(out, size_, 1.0);  // f has no value there, so the line search must step back
    return;
  }
  linear_.apply(u_.data(), work_.data());
  linear_.precondition(work_.data(), residual_.data());
  for (Index j = 0; j < size_; ++j) out[j] = residual_[j] /= norm_;
}

void Newton::jacobian(const Complex* change, Complex* out) {
  share_border(change, change_);
  form_conditions(change, change_, true, out);
  linear_.apply(change, work_.data());
  const Equation& equation = linear_.equation();
  for (std::size_t c = 0; c < equation.components.size(); ++c) {
    const Complex by = unit_ / scale_ * equation.phases.of_component(c, change_);
    for (Index j = c * linear_.points(), end = j + linear_.points(); j < end; ++j)
      work_[j] -= by.real() * u_[j] + by.imag() * Complex(-u_[j].imag(), u_[j].real());
  }
  linear_.precondition(work_.data(), out);
  const double outwards = linear_.product(u_.data(), change).real() / norm_;
  set_sum(2 * size_, scale_ / norm_, parts(out), -outwards * scale_ / norm_, parts(residual_.data()), parts(out));
}

SNESConvergedReason Newton::judge(PetscInt iteration, double norm, SNESConvergedReason usual) {
  history_.resize(iteration);
  history_.push_back(norm);
  const PetscInt patience = corrector_ ? 2 : 8;
  const bool stalled = iteration >= patience && norm > (corrector_ ? 0.5 : 0.8) * history_[iteration - patience];
  return usual == SNES_CONVERGED_ITERATING && stalled ? SNES_DIVERGED_LOCAL_MIN : usual;
}

Newton::Outcome Newton::solve(StateVector& place, const Path& path, const StateVector* normal, bool corrector) {
  corrector_ = corrector;
  const double p = place.p;
  try {
    begin(place, path, normal);
  } catch (const Error&) {
    return {Outcome::End::stalled, INFINITY, 0};
  }
  check(SNESSolve(snes_, nullptr, x_));
  SNESConvergedReason reason{};
  PetscInt steps = 0, krylov_steps = 0;
  check(SNESGetConvergedReason(snes_, &reason));
  check(SNESGetIterationNumber(snes_, &steps));
  check(SNESGetLinearSolveIterations(snes_, &krylov_steps));
  iterations += steps;
  krylov_iterations += krylov_steps;
  unpack(x_, place);
  if (normal == nullptr) place.p = p;
  for (std::size_t g = 0; path.of == Path::Of::chemical_potential && g < place.mu.size(); ++g)
    place.mu[g] = path.at(g, place.p);

  Outcome outcome{Outcome::End::stalled, history_.empty() ? INFINITY : history_.back(), 0};
  if (reason <= 0 || !(outcome.residual < 1e-2)) return outcome;
  const std::vector<double> squares = linear_.generator_squares(place.u.data());
  const double whole = std::pow(linear_.norm(place.u.data()), 2);
  for (std::size_t g = 0; g < squares.size(); ++g) {
    const double gain = unit_ * border_[g].imag() * std::sqrt(squares[g] / whole);
    if (std::abs(gain) > std::abs(outcome.gain)) outcome.gain = gain;
  }
  const bool balanced = std::abs(outcome.gain) <= std::max(most_gain, 100 * outcome.residual) * unit_;
  outcome.end = balanced ? Outcome::End::state : Outcome::End::unbalanced;
  return outcome;
}

bool Newton::find_tangent(const StateVector& state, const Path& path, const StateVector* normal, StateVector& tangent) {
  begin(state, path, normal);
  residual(Reading(x_), Writing(y_));
  linear_.differentiate();
  check(VecZeroEntries(y_));
  // Every rank opens the vector, or the others would keep its cached norm of 0 and leave the solve.
  if (const Writing y(y_); border_size(linear_) > 0) y[size_ + linear_.groups()] = 1;
  KSP ksp = nullptr;
  PetscReal rtol = 0, atol = 0, divergence = 0, left = 0;
  PetscInt most = 0, steps = 0;
  check(SNESGetKSP(snes_, &ksp));
  check(KSPGetTolerances(ksp, &rtol, &atol, &divergence, &most));
  check(KSPSetTolerances(ksp, 1e-8, 0, divergence, most));
  check(KSPSetOperators(ksp, jacobian_.matrix(), jacobian_.matrix()));
  check(KSPSolve(ksp, y_, x_));
  check(KSPSetTolerances(ksp, rtol, atol, divergence, most));
  check(KSPGetResidualNorm(ksp, &left));
  check(KSPGetIterationNumber(ksp, &steps));
  krylov_iterations += steps;
  unpack(x_, tangent);
  return left < 1e-2;
}

}  // namespace fnls
