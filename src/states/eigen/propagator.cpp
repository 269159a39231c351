#include "states/eigen/propagator.hpp"

#include "states/eigen/energy_bounds.hpp"

namespace fnls {
namespace {

/// The longest step turns the fastest mode by this angle. The series then needs only a fifth more terms than that.
constexpr double longest_angle = 256;
/// Damped and growing modes make the series' terms large, and their sum then loses digits. A step is halved until its
/// terms stay below this.
constexpr double largest_term = 1e3;
/// The series ends where its terms fall below this. Any polynomial has A's eigenvectors, so only the rates feel it.
constexpr double smallest_term = 1e-10;
/// With gain or loss, no bound on the frequencies of growing modes is known. The Cayley transform then reaches this
/// multiple of the scale.
constexpr double reach_without_bound = 2;
/// A method that reaches every frequency is then chosen even if it costs this many times as much.
constexpr double worth_of_all_frequencies = 3;
/// The Cayley transform's shift over its reach. A larger shift needs more solves, but they are cheaper, and it favours
/// the low frequencies less.
constexpr double shift_over_reach = 2;
/// The solves of a Cayley step are rough and have a large shift. They take this share of the time of an eigensolver's.
constexpr double share_of_a_rough_solve = 0.25;

/// The Cayley transform with the shift s multiplies a mode of the growth rate g by at least exp(2 s g / (s² + |λ|²)).
double cayley_step(double shift, double modulus) { return 2 * shift / (shift * shift + modulus * modulus); }

/// Returns the c_k of exp(angle · z) = Σ c_k φ_k(z), where φ_k(iy) = i^k T_k(y), as far as they can matter. They are
/// Bessel functions, and come from Miller's downward recurrence.
std::vector<double> chebyshev_coefficients(double angle) {
  // Beyond k = angle, J_k falls on the scale of the angle's cube root. At this count it is below 1e-25.
  const auto count = static_cast<std::size_t>(angle + 15 * std::cbrt(angle) + 30);
  std::vector<double> bessel(count + 1);
  bessel[count - 1] = 1e-150;
  for (std::size_t k = count - 1; k > 0; --k)
    bessel[k - 1] = 2 * static_cast<double>(k) / angle * bessel[k] - bessel[k + 1];
  // J_0 + 2 J_2 + 2 J_4 + ... = 1
  double sum = bessel[0];
  for (std::size_t k = 2; k < count; k += 2) sum += 2 * bessel[k];
  for (double& value : bessel) value *= 2 / sum;
  bessel[0] /= 2;
  return bessel;
}

/// Calls visit(k, φ_k(A / radius) in) for the first `count` polynomials, by φ_{k+1} = 2z φ_k + φ_{k-1}.
template <class Visit>
void for_each_polynomial(const EigenOperator& flow, double radius, const Complex* in, std::size_t count,
                         const Visit& visit) {
  const Index size = flow.linear().size();
  Field current(in, in + size);
  Field previous(size);
  Field product(size);
  visit(0, current);
  for (std::size_t k = 1; k < count; ++k) {
    flow.apply(current.data(), product.data());
    add_scaled(2 * size, (k == 1 ? 1 : 2) / radius, parts(product.data()), parts(previous.data()));
    std::swap(current, previous);
    visit(k, current);
  }
}

PropagatorPlan plan_chebyshev(const EigenOperator& flow) {
  PropagatorPlan plan;
  plan.radius = spectral_radius(flow, [&](const Complex* in, Complex* out) { flow.apply(in, out); });
  std::vector<double> norms;
  for_each_polynomial(flow, plan.radius, flow.noise(0).data(), chebyshev_coefficients(longest_angle).size(),
                      [&](std::size_t /*k*/, const Field& term) { norms.push_back(flow.linear().norm(term.data())); });
  for (double angle = longest_angle;; angle /= 2) {
    const std::vector<double> coefficients = chebyshev_coefficients(angle);
    bool is_accurate = true;
    for (std::size_t k = 0; k < coefficients.size(); ++k) {
      const double term = std::abs(coefficients[k]) * norms[k];
      if (!(term < largest_term)) is_accurate = false;
      if (term > smallest_term) plan.degree = static_cast<Index>(k);
    }
    plan.step = angle / plan.radius;
    plan.cost = static_cast<double>(plan.degree);
    if (is_accurate || angle <= 1) return plan;
  }
}

PropagatorPlan plan_cayley(double radius, double reach, double solve_cost, bool reaches_all_growth) {
  PropagatorPlan plan;
  plan.radius = radius;
  plan.reach = reach;
  plan.shift = shift_over_reach * reach;
  plan.step = cayley_step(plan.shift, reach);
  plan.cost = share_of_a_rough_solve * solve_cost;
  plan.reaches_all_growth = reaches_all_growth;
  return plan;
}

}  // namespace

double PropagatorPlan::growth_rate_of(Complex multiplier) const {
  const double gain = std::log(std::abs(multiplier));
  if (degree > 0) return gain / step;
  const double modulus = shift * std::abs(multiplier + 1.0) / std::abs(multiplier - 1.0);
  return gain / cayley_step(shift, std::min(modulus, reach));
}

double PropagatorPlan::step_of_fastest_mode() const {
  return degree > 0 ? step : std::min(step, cayley_step(shift, radius));
}

double PropagatorPlan::penalised_cost() const { return reaches_all_growth ? cost : worth_of_all_frequencies * cost; }

void PropagatorPlan::transfer(Archive& archive) {
  archive("radius", radius);
  archive("step", step);
  archive("degree", degree);
  archive("shift", shift);
  archive("reach", reach);
  archive("cost", cost);
  archive("reaches_all_growth", reaches_all_growth);
}

PropagatorPlan plan_propagator(const EigenOperator& flow, double scale, double solve_cost, bool conservative) {
  const PropagatorPlan chebyshev = plan_chebyshev(flow);
  const auto beats_chebyshev = [&](const PropagatorPlan& plan) {
    return plan.penalised_cost() / plan.step < chebyshev.cost / chebyshev.step;
  };
  // The bound on the frequencies takes some work, which is saved if even a low one would not help.
  if (!beats_chebyshev(plan_cayley(chebyshev.radius, scale, solve_cost, true))) return chebyshev;
  const double reach =
      conservative ? highest_growing_frequency(flow, scale, chebyshev.radius) : reach_without_bound * scale;
  const PropagatorPlan cayley = plan_cayley(chebyshev.radius, reach, solve_cost, conservative);
  return beats_chebyshev(cayley) ? cayley : chebyshev;
}

FlowPropagator::FlowPropagator(const EigenOperator& flow, const PropagatorPlan& plan)
    : flow_(flow), radius_(plan.radius) {
  if (plan.degree == 0) {
    cayley_.emplace(flow, plan.shift);
    return;
  }
  coefficients_ = chebyshev_coefficients(plan.step * plan.radius);
  coefficients_.resize(plan.degree + 1);
}

SolveCounts FlowPropagator::apply(const Complex* in, Complex* out, double tolerance) {
  if (cayley_) return cayley_->apply(in, out, tolerance);
  const Index size = flow_.linear().size();
  std::fill_n(out, size, 0.0);
  for_each_polynomial(flow_, radius_, in, coefficients_.size(), [&](std::size_t k, const Field& term) {
    add_scaled(2 * size, coefficients_[k], parts(term.data()), parts(out));
  });
  return {};
}

}  // namespace fnls
