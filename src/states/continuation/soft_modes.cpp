#include "states/continuation/soft_modes.hpp"

#include "states/continuation/arnoldi.hpp"
#include "states/eigen/eigen_operator.hpp"
#include "states/generators.hpp"

namespace fnls {
namespace {

/// Most eigenvalues cluster at 1. One step along a branch does not take an eigenvalue from beyond this to zero.
constexpr double softness = 0.6;
/// A gap soliton has a soft mode for each cell of its lattice, so only this many are kept.
constexpr std::size_t most_modes_kept = 10;
/// The search must resolve all eigenvalues within this distance of zero.
constexpr double close_to_zero = 0.1;
/// Smooth noise has about a hundred times as much as this of any mode, even in a large box.
constexpr double least_share_of_mode = 1e-5;
/// A Ritz value has a known sign if its residual is below the first share of it, and is accurate below the second.
constexpr double residual_for_sign = 0.3;
constexpr double residual_for_value = 1e-3;
/// The state's own errors move an eigenvalue by about this much.
constexpr double noise_of_eigenvalue = 1e-9;
/// The Ritz pairs of a small problem cost as much as several products, so they are found only this often.
constexpr Index products_between_tests = 4;
/// A generator is a null vector, but for the grid and the box, if the Jacobian takes it to less than this share of it.
constexpr double largest_image_of_null_vector = 0.05;

bool has_residual_below(double share, const Arnoldi::RitzPair& pair) {
  return pair.residual <= share * std::abs(pair.value) + noise_of_eigenvalue;
}

/// The Jacobian of the BorderedSystem at a state, with the signs of its conditions reversed. For an equation with an
/// energy it is then a symmetric matrix behind a definite preconditioner, so that its eigenvalues are real.
class Jacobian {
 public:
  Jacobian(const Branch& branch, const StateVector& state)
      : linear_(branch.linear_at(state)), system_(branch.newton().differentiate_at(state, branch.path())) {}

  Linearisation& linear() const { return *linear_; }
  Index most_products() const { return restart_length(linear_->all_points()); }

  /// Leaves out those of the stacks that are null vectors, up to a change of the phases of u.
  void deflate(const std::vector<Field>& generators, const Field& u) {
    std::vector<Field> phases;
    for (std::size_t g = 0; g < linear_->groups(); ++g) {
      Field phase = linear_->phase_generator(g, u);
      project_out(phases, phase.data());
      normalise(*linear_, phase);
      phases.push_back(std::move(phase));
    }
    for (Field generator : generators) {
      project_out(phases, generator.data());
      project_out(null_vectors_, generator.data());
      normalise(*linear_, generator);
      generator.resize(system_.local_size());
      Field image(generator.size());
      apply(generator.data(), image.data());
      if (linear_->norm(image.data()) < largest_image_of_null_vector) null_vectors_.push_back(std::move(generator));
    }
  }

  Arnoldi arnoldi_from(Field stack) {
    project_out(null_vectors_, stack.data());
    stack.resize(system_.local_size());
    return {linear_->equation().comm(), [this](const Complex* in, Complex* out) { apply(in, out); }, std::move(stack)};
  }

  SoftMode mode_of(const Arnoldi& arnoldi, const Arnoldi::RitzPair& pair) const {
    SoftMode mode{std::copysign(std::abs(pair.value), pair.value.real()), arnoldi.vector_of(pair)};
    mode.stack.resize(system_.field_size());
    normalise(*linear_, mode.stack);
    return mode;
  }

 private:
  void apply(const Complex* in, Complex* out) {
    system_.apply_jacobian(in, out);
    for (Index j = system_.field_size(); j < system_.local_size(); ++j) out[j] = -out[j];
    project_out(null_vectors_, out);
  }

  void project_out(const std::vector<Field>& orthonormal, Complex* stack) const {
    for (const Field& vector : orthonormal)
      add_scaled(2 * linear_->size(), -linear_->product(vector.data(), stack).real(), parts(vector.data()),
                 parts(stack));
  }

  std::shared_ptr<Linearisation> linear_;
  BorderedSystem& system_;
  std::vector<Field> null_vectors_;
};

Field smooth_noise(Linearisation& linear, Index seed) {
  Field noise = EigenOperator(linear, EigenOperator::Kind::flow).noise(seed);
  Field smoother(noise.size());
  linear.precondition(noise.data(), smoother.data());
  linear.precondition(smoother.data(), noise.data());
  return noise;
}

void extend_by(Index products, Arnoldi& arnoldi) {
  for (Index k = 0; k < products && !arnoldi.is_invariant(); ++k) arnoldi.extend();
}

/// Whether a Ritz value may stand for several eigenvalues that lie close to zero, on both sides of it.
bool is_unresolved(const Arnoldi::RitzPair& pair) {
  return !has_residual_below(residual_for_sign, pair) && std::abs(pair.value) + pair.residual < close_to_zero;
}

}  // namespace

void SoftMode::transfer(Archive& archive, const Equation& equation) {
  archive("eigenvalue", eigenvalue);
  archive.stack("fields", equation.grid, stack, equation.components.size());
}

double likeness_of(const Linearisation& linear, const Field& a, const Field& b) {
  return ratio(std::abs(linear.product(a.data(), b.data()).real()), linear.norm(a.data()) * linear.norm(b.data()));
}

std::vector<SoftMode> soft_modes(const Branch& branch, const StateVector& state, Index seed) {
  const std::vector<Field> generators = symmetry_generators(branch.linear_at(state)->equation(), state.u);
  Jacobian jacobian(branch, state);
  jacobian.deflate(generators, state.u);
  Arnoldi arnoldi = jacobian.arnoldi_from(smooth_noise(jacobian.linear(), seed));

  // The shift is imaginary, so that GMRES converges even if an eigenvalue is zero.
  const auto has_seen_all = [&] { return arnoldi.residual_of_gmres({0, close_to_zero}) < least_share_of_mode; };
  const auto has_room = [&] { return !arnoldi.is_invariant() && arnoldi.size() < jacobian.most_products(); };
  while (has_room() && !has_seen_all()) arnoldi.extend();
  std::vector<Arnoldi::RitzPair> pairs = arnoldi.ritz_pairs(softness);
  while (has_room() && std::any_of(pairs.begin(), pairs.end(), is_unresolved)) {
    extend_by(std::max(products_between_tests, arnoldi.size() / products_between_tests), arnoldi);
    pairs = arnoldi.ritz_pairs(softness);
  }
  if (!has_seen_all() || std::any_of(pairs.begin(), pairs.end(), is_unresolved)) {
    branch.linear().equation().warnings.warn(
        "soft_modes", text("a bifurcation may have been missed near ", branch.place_of(state),
                           ", where Newton's matrix has too many eigenvalues close to zero to tell them apart"));
  }

  std::vector<SoftMode> modes;
  for (const Arnoldi::RitzPair& pair : pairs) {
    const bool is_kept = pair.value.imag() == 0 && has_residual_below(residual_for_sign, pair);
    if (is_kept && modes.size() < most_modes_kept) modes.push_back(jacobian.mode_of(arnoldi, pair));
  }
  return modes;
}

std::optional<SoftMode> soft_mode_like(const Branch& branch, const StateVector& state, const Field& stack) {
  Jacobian jacobian(branch, state);
  Arnoldi arnoldi = jacobian.arnoldi_from(stack);
  const auto is_less_like = [](const Arnoldi::RitzPair& a, const Arnoldi::RitzPair& b) {
    return std::abs(a.coordinates.front()) < std::abs(b.coordinates.front());
  };
  while (true) {
    extend_by(std::max(products_between_tests, arnoldi.size() / products_between_tests), arnoldi);
    const std::vector<Arnoldi::RitzPair> pairs = arnoldi.ritz_pairs(softness);
    const auto best = std::max_element(pairs.begin(), pairs.end(), is_less_like);
    const bool is_last_try = arnoldi.is_invariant() || arnoldi.size() >= jacobian.most_products();
    const double wanted = is_last_try ? residual_for_sign : residual_for_value;
    if (best != pairs.end() && has_residual_below(wanted, *best)) return jacobian.mode_of(arnoldi, *best);
    if (is_last_try) return std::nullopt;
  }
}

}  // namespace fnls
