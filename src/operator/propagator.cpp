#include "operator/propagator.hpp"

#include "fourier/multipliers.hpp"
#include "fourier/turn_phase.hpp"
#include "operator/varying_symbol.hpp"

namespace fnls {
namespace {

/// Returns the most factors that a rank stores. Beyond that, reading them from memory costs more
/// than computing sines. The limit is lower in 1D, where the symbol's evenness saves no storage.
std::size_t most_kept(const Grid& grid) {
  constexpr std::size_t in_one_dimension = 131'072;
  constexpr std::size_t in_more_dimensions = 600'000;
  return grid.dimension() == 1 ? in_one_dimension : in_more_dimensions;
}

/// Says whether the flow of a stencil with one order uses its symbol in place of the eigenvalues of the embedding
/// circulant.
///
/// The spectral stencil's column alternates, and only falls as 1/j². Where the circulant cuts it off, a flow makes a
/// faint copy of the field one box away, and its next order brings that back: an error of first order in the step. The
/// symbol has no such cut. But below α = 2 its long tail would wrap round the period, which is the larger error.
bool follows_symbol(const Stencil& stencil) { return stencil.order == spectral && stencil.alpha >= 2; }

bool needs_flow_eigenvalues(const Laplacian& laplacian) {
  if (laplacian.grid().periodic() || !laplacian.grid().uniform() || laplacian.dispersion()) return false;
  const std::vector<Stencil> parts = laplacian.stencil().parts();
  return std::any_of(parts.begin(), parts.end(), follows_symbol);
}

/// Returns the multiplier of the flow. The summands of a Riesz operator may differ in whether they follow the symbol.
Reals flow_eigenvalues(Laplacian& laplacian) {
  const Grid& grid = laplacian.grid();
  Transform& transform = laplacian.transform();
  Reals sum;
  for (const Stencil& part : laplacian.stencil().parts()) {
    const Reals values = follows_symbol(part)
                             ? transform.tabulate([&](const Point& xi) { return part.symbol(grid.axes(), xi); })
                             : even_spectrum(transform, grid, part.column(grid));
    sum.resize(values.size());
    for (std::size_t k = 0; k < sum.size(); ++k) sum[k] += laplacian.gamma() * values[k];
  }
  return sum;
}

}  // namespace

Propagator::Propagator(Laplacian& laplacian, std::size_t slots)
    : laplacian_(laplacian),
      transform_(laplacian.transform()),
      eigenvalues_(&laplacian.eigenvalue_table()),
      gain_(&laplacian.gain()),
      excess_(gain_->empty() ? 0 : transform_.row_length()),
      exact_factors_(transform_.row_length()),
      slots_(slots) {
  if (const VaryingSymbol* symbol = laplacian.varying_symbol()) {
    own_eigenvalues_ = *eigenvalues_;
    own_gain_ = *gain_;
    table_contents_ = symbol->no_contents();
    eigenvalues_ = &own_eigenvalues_;
    gain_ = &own_gain_;
  } else if (needs_flow_eigenvalues(laplacian)) {
    own_eigenvalues_ = {transform_, flow_eigenvalues(laplacian)};
    eigenvalues_ = &own_eigenvalues_;
  }
  const std::size_t size = eigenvalues_->values().size();
  if (size > most_kept(laplacian.grid()) || eigenvalues_->has_reversed_rows()) return;
  transform_.with_quickest_passes([&](auto& passes) {
    using Number = typename std::decay_t<decltype(passes)>::Number;
    for (Slot& slot : slots_) std::get<Numbers<typename Number::value_type>>(slot.factors).resize(size);
  });
}

double Propagator::prepare_tables(const TimeSpan& span) {
  VaryingSymbol* symbol = laplacian_.varying_symbol();
  if (symbol != nullptr && symbol->tabulate(span, own_eigenvalues_.values(), own_gain_, table_contents_)) {
    for (Slot& slot : slots_) slot.time = NAN;
  }
  return span.length * laplacian_.mean_factor(span);
}

template <class Real>
void Propagator::apply_gain(std::size_t first, double time, std::complex<Real>* entries) {
  const Index n = transform_.row_length();
  growth_over(n, &(*gain_)[first], time, excess_.data());
  grow(n, entries, excess_.data(), entries);
}

// The factors are found in double precision and rounded once, since their errors are the same in every step.
template <class Real>
void Propagator::fill(Numbers<Real>& factors, double time, Complex scale) {
  const auto row_length = static_cast<Index>(exact_factors_.size());
  in_stretches(static_cast<Index>(factors.size()), row_length, [&](Index first, Index count) {
    Complex* const exact = exact_factors_.data();
    std::fill_n(exact, count, scale);
    turn_phase(count, exact, &eigenvalues_->values()[first], time, 1, exact);
    if (!gain_->empty()) apply_gain(first, time, exact);
    convert(count, exact, &factors[first]);
  });
}

template <class Real>
void Propagator::tabulate(const TimeSpan& span, double frequency, Numbers<Real>& factors) {
  fill(factors, prepare_tables(span), std::polar(1.0, frequency * span.length));
}

void Propagator::tabulate_squared_exponents(const TimeSpan& span, double frequency, Reals& squares) {
  const double time = prepare_tables(span);
  const Reals& eigenvalues = eigenvalues_->values();
  for (std::size_t k = 0; k < squares.size(); ++k) {
    const double phase = time * eigenvalues[k] - frequency * span.length;
    const double growth = gain_->empty() ? 0 : time * (*gain_)[k];
    squares[k] = phase * phase + growth * growth;
  }
}

void Propagator::apply(const Complex* in, Complex* out, const TimeSpan& span, std::size_t slot) {
  transform_.with_quickest_passes([&](auto& passes) {
    using Input = typename std::decay_t<decltype(passes)>::Input;
    apply(Input(in), out, span, slot, false);
  });
}

template <class Real>
void Propagator::apply(const BasicTransformInput<Real>& in, Complex* out, const TimeSpan& span, std::size_t slot,
                       bool hold) {
  const Index n = transform_.row_length();
  const double time = prepare_tables(span);
  auto& factors = std::get<Numbers<Real>>(slots_[slot].factors);
  if (slots_[slot].time != time) fill(factors, time, transform_.normalisation());
  slots_[slot].time = time;
  const auto multiplier = [&](std::complex<Real>* entries, Index row) {
    if (!factors.empty()) {
      multiply_even(n, entries, &factors[eigenvalues_->start(row)], eigenvalues_->kept());
      return;
    }
    turn_phase(n, entries, eigenvalues_->row(row), time, transform_.normalisation(), entries);
    if (!gain_->empty()) apply_gain(row * n, time, entries);
  };
  transform_.passes<Real>().apply(in, out, multiplier, hold);
}

template void Propagator::tabulate(const TimeSpan&, double, Numbers<double>&);
template void Propagator::tabulate(const TimeSpan&, double, Numbers<float>&);
template void Propagator::apply(const BasicTransformInput<double>&, Complex*, const TimeSpan&, std::size_t, bool);
template void Propagator::apply(const BasicTransformInput<float>&, Complex*, const TimeSpan&, std::size_t, bool);

}  // namespace fnls
