// Two searches share one inverse (A - σ)⁻¹ of the flow A = -iJ, with a real σ. It takes the imaginary axis to a circle
// and growing modes to its outside, whatever their frequency. The first search is for those, and the second for the
// eigenvalues nearest to σ, which are the lowest frequencies.
#include "states/eigen/stability.hpp"

#include <numeric>

#include "states/generators.hpp"

namespace fnls {
namespace {

double prepare(Linearisation& linear, const StateVector& state) {
  linear.mu.assign(state.mu.begin(), state.mu.end());
  linear.move_to(state.u.data());
  linear.differentiate();
  linear.prepare();
  // No round factor, so that σ is not an eigenvalue of a simple state.
  return linear.rate() > 0 ? 1.73 * linear.rate() : 1;
}

}  // namespace

Stability::Stability(Linearisation& linear, const StateVector& state, std::size_t count)
    : linear_(linear),
      count_(count),
      scale_(prepare(linear, state)),
      search_(linear, EigenSearch::Of::flow, scale_, scale_) {
  add_symmetries(state);
  // Far out, where the circle's points crowd, real parts are mere noise.
  const auto decay = [&](Complex lambda) {
    return -lambda.real() / (1 + std::pow(std::abs(lambda) / (8 * scale_), 4));
  };
  const auto growing = [&] {
    list();
    return std::count_if(listed_.begin(), listed_.end(), [&](std::size_t k) { return value(k).real() > 0; });
  };
  const auto weakest = [&] {
    return growing() < static_cast<Index>(count) ? -noise(0) * 10 : decay(value(listed_[count - 1]));
  };
  const auto patience = [&](double bound) {
    return std::min(3.0 * static_cast<double>(search_.solver().vectors()), -16 * scale_ / bound);
  };
  search_.find({decay, weakest, 2 * count, patience});

  const auto distance = [&](Complex lambda) { return std::abs(lambda - scale_); };
  const auto farthest = [&] {
    list();
    return listed_.size() < count ? 1e200 : distance(value(listed_[count - 1]));
  };
  if (growing() < static_cast<Index>(count))
    search_.find({distance, farthest, count + linear.groups() + generators_.size()});
  list();
  if (pinned_ < 0.03 * scale_) return;
  linear.equation().warnings.warn(
      "pinned", text("the grid or the walls give a symmetry of the equation an eigenvalue of size ", rough(pinned_),
                     ", which is left out as it should be 0; use a finer -grid or a larger -domain"));
}

void Stability::add_symmetries(const StateVector& state) {
  const std::vector<double> squares = linear_.generator_squares(state.u.data());
  for (std::size_t g = 0; g < squares.size(); ++g) {
    if (squares[g] < 1e-10 * std::accumulate(squares.begin(), squares.end(), 0.0)) continue;
    search_.add_null_vector(linear_.phase_generator(g, state.u));
  }
  for (Field& generator : symmetry_generators(linear_.equation(), state.u)) {
    const double before = linear_.norm(generator.data());
    for (const auto* known : {&search_.basis(), &std::as_const(generators_)}) {
      for (const Field& other : *known)
        add_scaled(2 * linear_.size(), -linear_.product(other.data(), generator.data()).real(), parts(other.data()),
                   parts(generator.data()));
    }
    const double after = linear_.norm(generator.data());
    if (after < 0.05 * before) continue;  // to turn a vortex is to change its phase
    set_scaled(2 * linear_.size(), 1 / after, parts(generator.data()), parts(generator.data()));
    generators_.push_back(std::move(generator));
  }
}

double Stability::noise(Complex value) const {
  return std::max(1e-6, 1000 * search_.solver().tolerance()) * (scale_ + std::norm(value) / scale_);
}

Complex Stability::value(std::size_t k) const {
  const Complex raw = search_.values()[k];
  return {std::abs(raw.real()) > noise(raw) ? raw.real() : 0, std::abs(raw.imag()) > noise(raw) ? raw.imag() : 0};
}

bool Stability::takes_generator(std::size_t k, const Field& overlaps, std::vector<Field>& taken) {
  const std::size_t n = search_.basis().size(), count = generators_.size();
  double square = 0;
  Field direction(count);
  for (std::size_t j = search_.null_vectors(); j < n; ++j) {
    square += std::norm(search_.coefficient(j, k));
    for (std::size_t g = 0; g < count; ++g) direction[g] += overlaps[g * n + j] * search_.coefficient(j, k);
  }
  const auto along = [&] {
    return local_product(static_cast<Index>(count), direction.data(), direction.data()).real();
  };
  if (square < 1e-8 || along() < 0.7 * square) return false;  // the first is a phase's second zero
  for (const Field& other : taken) {
    const Complex part = local_product(static_cast<Index>(count), other.data(), direction.data());
    for (std::size_t g = 0; g < count; ++g) direction[g] -= part * other[g];
  }
  const double fresh = along();
  if (fresh < 0.01 * square) return false;
  for (Complex& entry : direction) entry /= std::sqrt(fresh);
  taken.push_back(std::move(direction));
  return true;
}

// A symmetry gives a double zero. Errors split it by their square root, and a symmetry that is only approximate by
// more.
void Stability::list() {
  const std::size_t n = search_.values().size();
  Field overlaps;
  for (const Field& generator : generators_) {
    for (std::size_t j = 0; j < n; ++j)
      overlaps.emplace_back(linear_.product(generator.data(), search_.basis()[j].data()).real());
  }
  std::vector<std::size_t> order(n);
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(),
            [&](std::size_t a, std::size_t b) { return std::abs(value(a)) < std::abs(value(b)); });
  const double zero = 3 * std::sqrt(search_.solver().tolerance()) * scale_;
  std::vector<Field> taken;
  listed_.clear();
  pinned_ = 0;
  for (const std::size_t k : order) {
    const Complex lambda = value(k);
    const auto mirrors = [&](std::size_t other) {
      return std::abs(value(other) + std::conj(lambda)) < 1e-2 * -lambda.real() + noise(lambda);
    };
    if (lambda.imag() < 0 || (lambda.real() < 0 && std::any_of(order.begin(), order.end(), mirrors))) continue;
    if (std::abs(lambda) < 0.3 * scale_ && takes_generator(k, overlaps, taken)) {
      pinned_ = std::abs(lambda);
    } else if (std::abs(lambda) > zero) {
      listed_.push_back(k);
    }
  }
  const auto key = [&](std::size_t k) {
    return std::pair(-std::max(value(k).real(), 0.0), std::abs(value(k) - scale_));
  };
  std::sort(listed_.begin(), listed_.end(), [&](std::size_t a, std::size_t b) { return key(a) < key(b); });
  listed_.resize(std::min(listed_.size(), count_));
}

std::vector<Complex> Stability::eigenvalues() const {
  return each(listed_, [&](std::size_t k) { return value(k); });
}

std::array<Field, 2> Stability::mode(std::size_t k) const {
  std::array<Field, 2> halves{search_.vector(listed_[k]), search_.vector(listed_[k], true)};
  const double norm = std::hypot(linear_.norm(halves[0].data()), linear_.norm(halves[1].data())) *
                      std::sqrt(linear_.equation().grid.cell());
  for (Field& half : halves) set_scaled(2 * linear_.size(), 1 / norm, parts(half.data()), parts(half.data()));
  return halves;
}

}  // namespace fnls
