#include "time/frozen_system.hpp"

namespace fnls {

KeptTerms::KeptTerms(Equation& equation)
    : equation_(equation),
      densities_(equation.make_densities()),
      real_(equation.components.size(), Reals(equation.grid.local_points())),
      imaginary_(equation.may_be_complex() ? real_ : std::vector<Reals>()) {}

void KeptTerms::keep(double time, const Level& one, const Level& other) {
  equation_.move_to(time);
  LocalTerm w;
  in_stretches(equation_.grid.local_points(), Densities::longest, [&](Index first, Index count) {
    densities_.read(one, other, first, count);
    for (std::size_t c = 0; c < real_.size(); ++c) {
      equation_.evaluate(c, densities_, w);
      std::copy_n(w.real.begin(), count, &real_[c][first]);
      if (!imaginary_.empty()) std::copy_n(w.imaginary.begin(), count, &imaginary_[c][first]);
    }
  });
}

void KeptTerms::recall(std::size_t c, Index first, Index count, LocalTerm& w) const {
  std::copy_n(&real_[c][first], count, w.real.begin());
  if (!imaginary_.empty()) std::copy_n(&imaginary_[c][first], count, w.imaginary.begin());
}

FrozenSystem::FrozenSystem(Equation& equation, const std::vector<double>& scales, std::size_t kinetic)
    : StepSystem(equation.laplacians[kinetic], equation.warnings,
                 each(scales, [&](double scale) { return scale * equation.problem.dt; }), equation.may_be_complex()),
      equation_(equation),
      densities_(equation.make_densities()) {}

BlockMatrix& FrozenSystem::freeze(double s, double time, std::size_t c, const Level& one, const Level& other,
                                  const LossRelief& relief, const KeptTerms* kept) {
  set_step(s, block().laplacian().mean_factor({time - s, 2 * s}));
  return set_terms(time, c, one, other, relief, kept);
}

BlockMatrix& FrozenSystem::set_terms(double time, std::size_t c, const Level& one, const Level& other,
                                     const LossRelief& relief, const KeptTerms* kept) {
  equation_.move_to(time);
  relief_ = relief;
  const bool relieves_loss = relief.share > 0 && equation_.bounds().imaginary > relief.limit;
  LocalTerm w;
  in_stretches(equation_.grid.local_points(), Densities::longest, [&](Index first, Index count) {
    if (kept != nullptr) {
      kept->recall(c, first, count, w);
    } else {
      densities_.read(one, other, first, count);
      equation_.evaluate(c, densities_, w);
    }
    if (relieves_loss) {
      for (Index j = 0; j < count; ++j) w.imaginary[j] = -relief(-w.imaginary[j]);
    }
    set_local_term(first, count, w.real.data(), w.imaginary.data());
  });
  equation_.require_values();
  return block();
}

void FrozenSystem::account_for_absorption(const ComponentState& old, ComponentState& fresh) const {
  const Reals* rate = equation_.absorption();
  if (rate == nullptr) return;
  // The update loses exactly s · rate · |u_old + u_new|² at each point.
  double sum = 0;
  for (std::size_t j = 0; j < rate->size(); ++j) sum += relief_((*rate)[j]) * std::norm(old.u[j] + fresh.u[j]);
  fresh.absorbed = old.absorbed + step() * equation_.grid.cell() * global_sum(equation_.comm(), sum);
}

}  // namespace fnls
