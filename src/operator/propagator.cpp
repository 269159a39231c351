#include "operator/propagator.hpp"

#include "fourier/multipliers.hpp"

namespace fnls {
namespace {

/// Beyond this many factors a rank, memory is dearer than sines. In 1D there is one for each point.
std::size_t most_kept(const Grid& grid) { return grid.dimension() > 1 ? 600'000 : 1 << 17; }

/// The spectral stencil's column alternates, and falls as 1/j² only. Where the circulant cuts it off, a flow casts a
/// ghost of the field one box away, and the next order casts it back: an error of first order in the step. Below α = 2
/// the box itself costs more than that. At α = 2 the symbol has no such cut, and nothing else to lose.
bool follows_symbol(const Laplacian& laplacian) {
  return !laplacian.grid().periodic() && !laplacian.dispersion() && laplacian.stencil().order == spectral &&
         laplacian.stencil().alpha == 2;
}

}  // namespace

Propagator::Propagator(Laplacian& laplacian, std::size_t slots)
    : transform_(laplacian.transform()),
      symbol_(follows_symbol(laplacian) ? EvenTable(transform_, laplacian.symbol_on(transform_)) : EvenTable()),
      eigenvalues_(follows_symbol(laplacian) ? symbol_ : laplacian.eigenvalue_table()),
      gain_(laplacian.gain()),
      excess_(gain_.empty() ? 0 : transform_.row_length()),
      slots_(slots) {
  const std::size_t size = eigenvalues_.values().size();
  for (Slot& slot : slots_) slot.factors.resize(size <= most_kept(laplacian.grid()) ? size : 0);
}

void Propagator::apply(const TransformInput& in, Complex* out, double time, std::size_t slot, bool hold) {
  const Index n = transform_.row_length();
  const double normalisation = transform_.normalisation();
  Field& factors = slots_[slot].factors;
  const auto let_grow = [&](std::size_t first, Complex* entries) {
    growth_over(n, &gain_[first], time, excess_.data());
    grow(n, entries, excess_.data(), entries);
  };
  if (std::exchange(slots_[slot].time, time) != time) {
    std::fill(factors.begin(), factors.end(), normalisation);
    turn_phase(static_cast<Index>(factors.size()), factors.data(), eigenvalues_.values().data(), time, 1,
               factors.data());
    for (std::size_t first = 0; !gain_.empty() && first < factors.size(); first += n) let_grow(first, &factors[first]);
  }
  const auto multiplier = [&](Complex* entries, Index row) {
    if (!factors.empty()) return multiply_even(n, entries, &factors[eigenvalues_.start(row)], eigenvalues_.kept());
    turn_phase(n, entries, eigenvalues_.row(row), time, normalisation, entries);
    if (!gain_.empty()) let_grow(row * n, entries);
  };
  transform_.apply(in, out, multiplier, hold);
}

}  // namespace fnls
