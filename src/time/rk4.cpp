// The classical Runge-Kutta method in the interaction picture of K, with the middle of the step for its origin. With
// E = exp(-iτK/2) and F(u) = -i(Wu + S(u)):
//   k1 = E F(u),  k2 = F(Eu + τk1/2),  k3 = F(Eu + τk2/2),  k4 = F(E(Eu + τk3)),
//   u_new = E(Eu + τ(k1 + 2k2 + 2k3)/6) + τk4/6.
#include "time/explicit_stepper.hpp"

namespace fnls {
namespace {

/// The method is stable for τ times a rate of loss up to 2.785, and times a frequency up to 2.828.
constexpr double stability_limit = 2.78;

/// slope = -iWu
FNLS_VECTORISED void form_slope(Index n, const LocalTerm& w, const double* u, double* slope) {
  const double *re = w.real.data(), *im = w.imaginary.data();
#pragma omp simd
  for (Index j = 0; j < n; ++j) {
    const double a = u[2 * j], b = u[2 * j + 1];
    slope[2 * j] = re[j] * b + im[j] * a;
    slope[2 * j + 1] = im[j] * b - re[j] * a;
  }
}

/// sum = base + weight · slope, and then slope = middle + reach · slope: the next stage's argument.
FNLS_VECTORISED void use_slope(Index n, const double* base, double weight, double* sum, const double* middle,
                               double reach, double* slope) {
#pragma omp simd
  for (Index j = 0; j < 2 * n; ++j) {
    sum[j] = base[j] + weight * slope[j];
    slope[j] = middle[j] + reach * slope[j];
  }
}

class Rk4 : public ExplicitStepper {
 public:
  Rk4(Equation& equation, StepperStart& start)
      : ExplicitStepper(equation, start, 4, 1),
        middle_(equation.make_level()),
        stage_(equation.make_level()),
        field_slopes_(equation.has_field_terms() ? stage_.size() : 0, Field(equation.grid.local_points())) {
    keeps_mass_ = false;
    measure_starting_rate();
  }

 private:
  void start_again(const Level& first, double time) override {
    ExplicitStepper::start_again(first, time);
    measure_starting_rate();
  }

  void measure_starting_rate() {
    if (!equation_.nonlinear()) return;
    const Bounds bounds = equation_.bounds();
    starting_rate_ = equation_.largest_local_rate(levels().front()) + bounds.mixing + bounds.derivatives;
  }

  void advance(const Level& from, Level& to, double time, double length, bool observed) override {
    const auto half_step = [&](const Level& in, Level& out) {
      for (std::size_t c = 0; c < in.size(); ++c) propagator(c).apply(in[c].u.data(), out[c].u.data(), length / 2, 0);
    };
    const auto use = [&](const Level& base, double weight, double reach) {
      return [&, weight, reach](std::size_t c, Index first, Index count) {
        use_slope(count, parts(base[c].u.data() + first), weight * length, parts(to[c].u.data() + first),
                  parts(middle_[c].u.data() + first), reach * length, parts(stage_[c].u.data() + first));
      };
    };
    for (std::size_t c = 0; equation_.has_responses() && c < from.size(); ++c) stage_[c].take_over(from[c]);
    take_slope(equation_.has_responses() ? stage_ : from, time, length / 6, [](std::size_t, Index, Index) {});
    half_step(from, middle_);
    half_step(stage_, stage_);
    for (std::size_t c = 0; c < to.size(); ++c) use(middle_, 1.0 / 6, 0.5)(c, 0, equation_.grid.local_points());
    take_slope(stage_, time + length / 2, length / 3, use(to, 1.0 / 3, 0.5));
    take_slope(stage_, time + length / 2, length / 3, use(to, 1.0 / 3, 1));
    half_step(stage_, stage_);
    half_step(to, to);
    take_slope(stage_, time + length, length / 6, use(to, 1.0 / 6, 0));
    if (observed) equation_.measure(to);
  }

  /// stage_ = F(u), a stretch at a time, each of which goes to then(c, first, count) while it is in cache.
  template <class Then>
  void take_slope(const Level& u, double time, double weight, const Then& then) {
    equation_.move_to(time);
    equation_.respond(stage_);  // which is u, if there is a kernel
    for (Field& slope : field_slopes_) std::fill(slope.begin(), slope.end(), 0.0);
    equation_.add_field_terms(u, -imaginary_unit, targets_of(field_slopes_));
    LocalTerm w;
    in_stretches(equation_.grid.local_points(), Densities::longest, [&](Index first, Index count) {
      densities_.read(u, u, first, count);
      for (std::size_t c = 0; c < u.size(); ++c) {
        equation_.evaluate(c, densities_, w);
        form_slope(count, w, parts(&u[c].u[first]), parts(&stage_[c].u[first]));
        if (!field_slopes_.empty())
          add_scaled(2 * count, 1, parts(&field_slopes_[c][first]), parts(&stage_[c].u[first]));
        absorbed_[c] += 2 * weight * absorption(densities_.own(c));
        then(c, first, count);
      }
    });
  }

  double highest_rate() const { return std::max(equation_.stiffness(), starting_rate_); }
  bool is_unstable() const {
    return !is_adaptive(equation_.problem) && highest_rate() * equation_.problem.dt > stability_limit;
  }

  /// An unstable step has a warning of its own.
  std::string cause_of_drift(Conserved quantity, double drift) const override {
    return is_unstable() ? "" : ExplicitStepper::cause_of_drift(quantity, drift);
  }

  bool warn(const Record& /*record*/) override {
    if (equation_.warnings.has("unstable")) return true;
    if (!is_unstable()) return false;
    const Problem& problem = equation_.problem;
    const double rate = highest_rate();
    const Bounds bounds = equation_.bounds();
    const Scheme* stable = preferred_scheme(
        problem, [](const Scheme& scheme) { return !scheme.solves && std::isinf(scheme.stability_limit); });
    equation_.warnings.warn(
        "unstable",
        text("rk4 is unstable where the potential", rate > equation_.stiffness() ? ", the nonlinearity" : "",
             bounds.mixing > 0 ? ", the coupling" : "",
             bounds.derivatives > 0 ? ", the rotation of the shortest waves" : "",
             " or the loss is over 2.8 / ts_dt, and it reaches ", rough(rate), "; use ",
             stable != nullptr ? "-ts_type " + stable->name + ", or " : "", "-ts_dt ", rough(2 / rate), " or less"));
    return true;
  }

  Level middle_, stage_;
  std::vector<Field> field_slopes_;  // -iS(u)
  double starting_rate_ = 0;         // the highest rate of all terms at the first level
};

MemoryNeeds survey_rk4(MPI_Comm /*comm*/, const Problem& problem, std::size_t components) {
  const bool has_field_terms = !problem.coupling.empty() || problem.rotation != 0 || !problem.sources.empty();
  return {((problem.kernel ? 6 : 4) + (has_field_terms ? 1 : 0)) * static_cast<double>(components), false};
}

}  // namespace

Scheme rk4_scheme() {
  Scheme scheme = ExplicitStepper::common_scheme();
  scheme.name = "rk4";
  scheme.order = 4;
  scheme.capabilities = {Need::complex_nonlinearity, Need::linear_mixing, Need::symbol,        Need::complex_symbol,
                         Need::derivatives,          Need::source,        Need::adaptive_steps};
  scheme.stability_limit = stability_limit;
  scheme.preference = 2;  // It takes the most, but a high potential limits its step.
  scheme.methods = {"interaction_picture"};
  scheme.survey = survey_rk4;
  scheme.make = make_stepper<Rk4>;
  return scheme;
}

}  // namespace fnls
