#include "time/adams_defect.hpp"

#include "observe/diagnostics.hpp"

namespace fnls {

double AdamsDefect::size() const {
  constexpr double share_of_next_difference = 0.043;  // It is the corrector's error constant over the predictor's.
  // Each difference of the slope is smaller than the one before by about this factor.
  const double decay = std::pow(ratio(squares_.surprise, squares_.slope), 0.5 / AdamsRule::depth);
  const double rate = stiffness_ + share_of_next_difference * std::min(decay, 2.0) / span_.length;
  return rate * std::sqrt(ratio(squares_.correction, squares_.field)) + hidden_defect_;
}

bool AdamsDefect::has_outgrown_sample() const {
  constexpr double most_growth = 10;  // A defect that has grown more than this lies in other waves or places.
  constexpr double negligible_error = 1e-14;
  return size() > most_growth * sampled_size_ && size() * span_.length > negligible_error;
}

/// How much is dropped at a wall depends on the step, at first order. This adds that defect, as twice the difference
/// between a flow of K and two of half the length. It returns this rank's share of its squared norm.
double AdamsDefect::add_wall_defect(const Field& u, Field& defect, Field& whole, Field& halves) {
  const double half = span_.length / 2;
  propagator_.apply(u.data(), whole.data(), span_, 0);
  propagator_.apply(u.data(), halves.data(), {span_.start, half}, 0);
  propagator_.apply(halves.data(), halves.data(), {span_.start + half, half}, 0);
  const Index reals = 2 * laplacian_.grid().local_points();
  double* const of_walls = parts(whole.data());
  set_sum(reals, 1 / half, parts(whole.data()), -1 / half, parts(halves.data()), of_walls);
  add_scaled(reals, 1, of_walls, parts(defect.data()));
  return dot(reals, of_walls, of_walls);
}

template <class Real>
void AdamsDefect::sample(AdamsHistory<Real>& history, const AdamsRule& rule, const Field& u, Field& defect, Field& work,
                         Field& more_work) {
  const Index reals = 2 * laplacian_.grid().local_points();
  const double squared_change = dot(reals, parts(defect.data()), parts(defect.data()));
  const double squared_wall_defect = history.reaches_beyond_walls() ? add_wall_defect(u, defect, work, more_work) : 0;

  // The step's squares are sums over the spectrum, which exceed those over the points by this factor.
  const double to_spectrum = 1 / laplacian_.transform().normalisation();
  std::array<double, 2> squares{to_spectrum * squared_change,
                                history.squared_quadrature_error() + to_spectrum * squared_wall_defect};
  reduce(laplacian_.grid().comm(), squares, MPI_SUM);
  stiffness_ = std::sqrt(ratio(squares[0], squares_.correction));
  hidden_defect_ = std::sqrt(ratio(squares[1], squares_.field));
  sampled_size_ = size();

  history.synthesise_truncation(rule, span_.end(), work);
  add_scaled(reals, 1, parts(work.data()), parts(defect.data()));
}

void AdamsDefect::transfer(Archive& archive) {
  archive("sampled_stiffness", stiffness_);
  archive("sampled_hidden_defect", hidden_defect_);
  archive("sampled_defect_size", sampled_size_);
}

template void AdamsDefect::sample(AdamsHistory<double>&, const AdamsRule&, const Field&, Field&, Field&, Field&);
template void AdamsDefect::sample(AdamsHistory<float>&, const AdamsRule&, const Field&, Field&, Field&, Field&);

}  // namespace fnls
