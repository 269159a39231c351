#include "states/newton/bordered_system.hpp"

namespace fnls {
namespace {

/// A group with less than this share of the start's mass is absent, and has no phase to keep.
constexpr double least_share_of_group = 1e-20;

}  // namespace

BorderedSystem::BorderedSystem(Linearisation& first, VaryingEquation& equations)
    : linear_(first),
      equations_(equations),
      field_size_(first.size()),
      start_(field_size_),
      u_(field_size_),
      residual_(field_size_),
      work_(field_size_),
      border_(first.groups() + 1) {}

Index BorderedSystem::local_border_size() const {
  return linear_.equation().grid.rank() == 0 ? static_cast<Index>(border_.size()) : 0;
}

void BorderedSystem::set_up(const StateVector& start, const Path& path, const StateVector* normal) {
  path_ = &path;
  normal_ = normal;
  start_ = start.u;
  start_p_ = start.p;
  start_norm_ = linear_.norm(start_.data());
  start_along_normal_ = normal != nullptr ? linear_.product(normal->u.data(), start_.data()).real() : 0;
  generator_squares_ = linear_.generator_squares(start_.data());
  at_start_ = equations_.at(start.p);
  at_p_ = at_start_;
  at_start_->mu.assign(start.mu.begin(), start.mu.end());
  at_start_->move_to(start_.data());
  at_start_->differentiate();
  energy_scale_ = at_start_->prepare();
}

void BorderedSystem::pack(const StateVector& state, Complex* x) const {
  set_scaled(2 * field_size_, 1 / start_norm_, parts(state.u.data()), parts(x));
  Border border;
  for (const double mu : state.mu) border.emplace_back(mu / energy_scale_);
  border.emplace_back(state.p);
  set_border(border, x);
}

StateVector BorderedSystem::unpack(const Complex* x) const {
  const Border border = border_of(x);
  StateVector state{Field(field_size_), {}, border.back().real()};
  set_scaled(2 * field_size_, start_norm_, parts(x), parts(state.u.data()));
  for (std::size_t g = 0; g < linear_.groups(); ++g) state.mu.push_back(energy_scale_ * border[g].real());
  return state;
}

void BorderedSystem::share_border(const Complex* x, Border& border) const {
  std::copy_n(x + field_size_, local_border_size(), border.begin());
  MPI_Bcast(border.data(), 2 * static_cast<int>(border.size()), MPI_DOUBLE, 0, linear_.equation().comm());
}

BorderedSystem::Border BorderedSystem::border_of(const Complex* x) const {
  Border border(border_.size());
  share_border(x, border);
  return border;
}

void BorderedSystem::set_border(const Border& border, Complex* x) const {
  std::copy_n(border.begin(), local_border_size(), x + field_size_);
}

double BorderedSystem::prescribed(std::size_t group, double p, Form form) const {
  const double change = p * (path_->to[group] - path_->from[group]);
  return form == Form::value ? path_->from[group] + change : change;
}

void BorderedSystem::form_conditions(const Complex* x, const Border& border, Form form, Complex* out) const {
  const std::vector<Complex> with_start = linear_.products(start_.data(), x);
  std::vector<double> with_u;
  if (path_->of == Path::Of::mass) with_u = at_p_->mass_products(u_.data(), x);
  const double along_normal = normal_ != nullptr ? linear_.product(normal_->u.data(), x).real() / start_norm_ : 0;
  if (local_border_size() == 0) return;

  const double p = border.back().real();
  for (std::size_t g = 0; g < linear_.groups(); ++g) {
    const Complex mu = border[g];
    const double square = generator_squares_[g];
    const bool present = square > least_share_of_group * start_norm_ * start_norm_;
    double path_condition = 0;
    if (path_->of == Path::Of::chemical_potential) {
      path_condition = mu.real() - prescribed(g, p, form) / energy_scale_;
    } else if (path_->of == Path::Of::mass) {
      // The mass is quadratic in u, so its derivative has the factor 2.
      double sum_of_squares = (form == Form::value ? 1 : 2) * start_norm_ * with_u[g];
      if (form == Form::derivative && slope_) sum_of_squares += p * slope_->of_masses[g];
      path_condition = (sum_of_squares - prescribed(g, p, form) / linear_.equation().grid.cell()) / (2 * square);
    } else {
      path_condition = present ? mu.imag() : mu.real();
    }
    const double phase_condition = present ? with_start[g].imag() / std::sqrt(square) : mu.imag();
    out[field_size_ + g] = {path_condition, phase_condition};
  }

  const double normal_p = normal_ != nullptr ? normal_->p : 1;
  double plane_condition = along_normal + normal_p * p;
  if (form == Form::value)
    plane_condition = along_normal - start_along_normal_ / (start_norm_ * start_norm_) + normal_p * (p - start_p_);
  // The imaginary part of p only fills up the vector, and is held at zero.
  out[field_size_ + linear_.groups()] = {plane_condition, border.back().imag()};
}

void BorderedSystem::residual(const Complex* x, Complex* out) {
  share_border(x, border_);
  set_scaled(2 * field_size_, start_norm_, parts(x), parts(u_.data()));
  norm_ = linear_.norm(u_.data());
  p_ = normal_ != nullptr ? border_.back().real() : start_p_;
  try {
    at_p_ = p_ == start_p_ ? at_start_ : equations_.at(p_);
    for (std::size_t g = 0; g < linear_.groups(); ++g) at_p_->mu[g] = energy_scale_ * border_[g];
    at_p_->move_to(u_.data());
  } catch (const Error&) {
    // The equation has no value here. A large residual makes the line search step back.
    std::fill_n(out, local_size(), 1.0);
    return;
  }
  form_conditions(x, border_, Form::value, out);
  at_p_->apply(u_.data(), work_.data());
  at_start_->precondition(work_.data(), residual_.data());
  for (Complex& value : residual_) value /= norm_;
  std::copy(residual_.begin(), residual_.end(), out);
}

void BorderedSystem::differentiate(bool by_p) {
  slope_.reset();
  if (by_p && equations_.parameter()) slope_ = equations_.slope_at(p_, u_);
  at_p_->differentiate();
}

// For a change (δu, δμ, δp), the residual R changes by P (J δu - δμ u + δp ∂F/∂p) / ‖u‖ - R δ‖u‖ / ‖u‖.
void BorderedSystem::apply_jacobian(const Complex* change, Complex* out) {
  share_border(change, border_);
  form_conditions(change, border_, Form::derivative, out);
  at_p_->apply(change, work_.data());
  if (slope_)
    add_scaled(2 * field_size_, border_.back().real() / start_norm_, parts(slope_->of_terms.data()),
               parts(work_.data()));
  const Equation& equation = linear_.equation();
  for (std::size_t c = 0; c < equation.components.size(); ++c) {
    const Complex change_of_mu = energy_scale_ / start_norm_ * equation.phases.of_component(c, border_);
    const Index first = static_cast<Index>(c) * linear_.points();
    const Index end = first + linear_.points();
    // The complex product is written out, as the compiler would otherwise check each one for infinities.
    for (Index j = first; j < end; ++j)
      work_[j] -= change_of_mu.real() * u_[j] + change_of_mu.imag() * Complex(-u_[j].imag(), u_[j].real());
  }
  at_start_->precondition(work_.data(), out);
  const double change_of_norm = linear_.product(u_.data(), change).real() / norm_;
  const double factor = start_norm_ / norm_;
  set_sum(2 * field_size_, factor, parts(out), -change_of_norm * factor, parts(residual_.data()), parts(out));
}

}  // namespace fnls
