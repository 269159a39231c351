#include "observe/error_estimate.hpp"

namespace fnls {
namespace {

constexpr double all_wrong = 2;  // the distance between a field and its negative

double norm_of(const Bands& bands) { return std::sqrt(dot(bands.size(), bands.data(), bands.data())); }

/// The leading term of the share of ξ² that a stencil misses.
double dispersion_error(int order, double xi) {
  const int m = Stencil{2, order}.effective_order() / 2 + 1;
  return 2 * std::pow(std::tgamma(m), 2) / std::tgamma(2 * m + 1) * std::pow(xi, 2 * m - 2);
}

}  // namespace

double ErrorEstimate::Accumulated::advance(double time, const Bands& amplitude) {
  Bands growth;
  for (std::size_t b = 0; b < rate.size(); ++b) {
    growth[b] = std::min(time * rate[b], all_wrong * amplitude[b] - reached[b]);
    reached[b] += growth[b];
  }
  total += norm_of(growth);
  return norm_of(growth);
}

ErrorEstimate::ErrorEstimate(Equation& equation, int order, Index interval)
    : equation_(equation),
      order_(order),
      longest_interval_(
          static_cast<double>(equation.steady() ? interval : 2 * interval)),  // a sample evaluates the terms
      of_(equation.components.size()) {
  for (Laplacian& laplacian : equation.laplacians)
    analysers_.emplace_back(laplacian, has_physical_walls(equation.problem));
  scalars_.interval = longest_interval_;
}

void ErrorEstimate::sample(std::size_t c, const Level& level, const Complex* defect) {
  BandAnalyser& analyser = analysers_[equation_.components[c].kinetic];
  const auto [field, dispersion] = analyser.measure(level[c].u.data());
  const Bands of_defect = analyser.measure(defect).field;
  double mass = 0;
  for (const double power : field) mass += power;
  if (equation_.mixes()) {  // one of them may be all but empty
    mass = 0;
    for (const ComponentState& component : level) mass += component.spectrum.power;
    mass = global_sum(equation_.comm(), mass);
  }
  for (std::size_t b = 0; b < field.size(); ++b) {
    of_[c].amplitude[b] = std::max(of_[c].amplitude[b], std::sqrt(ratio(field[b], mass)));
    of_[c].space.rate[b] = std::sqrt(ratio(dispersion[b], mass));
    of_[c].time.rate[b] = std::sqrt(ratio(of_defect[b], mass));
  }
}

void ErrorEstimate::add_step(Index step, const Level& level, const Record& record, bool sampled) {
  auto& s = scalars_;
  const double dt = record.dt, mass = record.total(&ComponentRecord::mass);
  s.first_mass = std::max(s.first_mass, mass);
  s.remaining = std::sqrt(ratio(mass, s.first_mass));
  double residual = 0, change = 0;
  for (const ComponentRecord& component : record.of) residual = std::max(residual, component.residual);
  s.solver += residual;
  if (probe_) {
    if (sampled) s.unseen_moving_rate = probe_->unseen_if_moving(level, record);
    s.unseen_in_space += dt * (probe_->unseen_if_steady(level, record) + s.unseen_moving_rate);
    const TermProbe::StepFinding finding = probe_->probe_step(step, record);
    s.unseen_in_time += finding.unseen;
    change = finding.change;
    if (finding.unseen > std::max(2 * s.worst_step, 1e-5)) {
      s.worst_step = finding.unseen;
      s.parts_needed = probe_->parts_needed(record, finding.worst);
      step_for_terms_ = dt / std::max(2.0, s.parts_needed);
    }
  }
  if (s.covered == 0 && !sampled) return;

  // The first sample stands for all the steps before it too.
  const double steps = static_cast<double>(step) - std::exchange(s.covered, static_cast<double>(step));
  const double elapsed = steps > 1 ? record.t : dt;
  double growth = 0;
  for (OfComponent& of : of_) {
    const double in_time = of.time.advance(elapsed, of.amplitude);
    growth = std::max(growth, (in_time + of.space.advance(elapsed, of.amplitude)) / steps);
    for (std::size_t b = 0; b < of.amplitude.size(); ++b) {
      const double turn = std::max(1.0, 3 * dt * ratio(of.time.rate[b], of.amplitude[b]));
      of.time.unbounded[b] += elapsed * of.time.rate[b] * (turn > 1 ? std::pow(turn, order_) : 1);
      of.space.unbounded[b] += elapsed * of.space.rate[b];
    }
  }
  // Samples come sooner while the error grows quickly, and at once if a term changes quickly.
  if (sampled && step > 1) {
    s.interval = std::min({2 * s.interval, longest_interval_, std::max(2.0, std::floor(0.03 / growth))});
    s.next_sample = static_cast<double>(step) + s.interval;
  }
  // A field that focuses outruns the last sample.
  const bool focused = s.peak_sampled > 0 && record.peak_effective_density > 1.3 * s.peak_sampled;
  if (sampled) s.peak_sampled = std::max(s.peak_sampled, record.peak_effective_density);
  if (focused && !sampled) s.next_sample = static_cast<double>(step) + 1;
  if (change > 0.03) std::tie(s.interval, s.next_sample) = std::pair(1, step + 1);
}

ErrorEstimate::Parts ErrorEstimate::parts() const {
  const auto& s = scalars_;
  const auto of_the_rest = [&](double error) { return s.remaining * std::min(error, all_wrong); };
  double time = 0, space = 0;
  for (const OfComponent& of : of_)
    std::tie(time, space) = std::pair(together(time, of.time.total), together(space, of.space.total));
  const double unseen_in_space = s.unseen_at_start + s.unseen_in_space;
  return {of_the_rest(time + s.unseen_in_time), of_the_rest(space + unseen_in_space), of_the_rest(s.solver),
          of_the_rest(s.unseen_in_time), of_the_rest(unseen_in_space)};
}

template <class Scale>
double ErrorEstimate::predicted(Accumulated OfComponent::*source, const Scale& scale) const {
  double worst = 0;
  for (const OfComponent& of : of_) {
    const Accumulated& error = of.*source;
    Bands reached;
    for (std::size_t b = 0; b < reached.size(); ++b)
      reached[b] = std::min(error.unbounded[b] * scale(b), all_wrong * of.amplitude[b]);
    worst = together(worst, ratio(error.total, norm_of(error.reached)) * norm_of(reached));
  }
  return worst;
}

double ErrorEstimate::in_time_with(double parts, double stretch) const {
  const double unseen = parts < scalars_.parts_needed ? scalars_.unseen_in_time : 0;
  return unseen + predicted(&OfComponent::time, [&](std::size_t) { return stretch * std::pow(parts, -order_); });
}

double ErrorEstimate::in_space_with(double refinement, int order, double stretch) const {
  const double unseen =
      (std::min(scalars_.unseen_at_start, 0.3) + std::min(stretch * scalars_.unseen_in_space, 0.3)) / refinement;
  return unseen + predicted(&OfComponent::space, [&](std::size_t b) {
           const double xi = band_frequency(b);
           return stretch * dispersion_error(order, xi / refinement) /
                  dispersion_error(equation_.problem.space_order, xi);
         });
}

void ErrorEstimate::for_each_number(const NumberVisitor& visit) {
  const auto visit_all = [&](const std::string& name, auto& doubles) {
    visit.array(name, reinterpret_cast<double*>(&doubles), sizeof doubles / sizeof(double));
  };
  visit_all("estimate", scalars_);
  visit("step_for_terms", step_for_terms_);
  for (std::size_t c = 0; c < of_.size(); ++c) visit_all("estimate_" + equation_.components[c].name, of_[c]);
}

}  // namespace fnls
