#include "operator/time_function.hpp"

#include "formula/expression.hpp"
#include "support/errors.hpp"

namespace fnls {
namespace {

/// Two rules of order 6 must agree to this. Their combination has order 8, and is far better.
constexpr double agreement = 1e-10;
/// A function that needs more halvings than this in one step is all but singular.
constexpr Index most_halvings = 100'000;

}  // namespace

TimeFunction::TimeFunction(std::string option, const Formula& formula, bool may_be_complex)
    : option_(std::move(option)), may_be_complex_(may_be_complex), jump_finder_(formula) {
  // The formula ignores the inputs that stand before t.
  value_ = [own = formula](double t) mutable { return own(std::array{t, t, t, t}.data()); };
}

TimeFunction::TimeFunction(const std::function<double(double)>& gamma_factor)
    : option_("Problem::gamma_factor"), value_(gamma_factor) {
  if (const auto* known = gamma_factor.target<GammaFormula>()) {
    option_ = known->option().name;
    jump_finder_.emplace(known->formula());
  }
}

Complex TimeFunction::operator()(double t) {
  Complex value;
  try {
    value = value_(t);
  } catch (const std::exception& error) {
    throw solve_failed(option_, " has no value at t = ", t, ": ", error.what());
  }
  const bool is_finite = std::abs(value.real()) + std::abs(value.imag()) < bounded.highest;
  if (is_finite && (may_be_complex_ || value.imag() == 0)) return value;
  throw solve_failed(option_, " is no finite", may_be_complex_ ? "" : " real", " number at t = ", t,
                     "; give it a value there, or end the run earlier");
}

std::optional<double> TimeFunction::first_jump(double from, double to) {
  return jump_finder_ ? jump_finder_->first_change(from, to) : std::nullopt;
}

Complex TimeFunction::mean(const TimeSpan& span, const Weight& weight) {
  double from = std::min(span.start, span.end());
  const double to = std::max(span.start, span.end());
  if (from == to) return (*this)(from) * (weight ? weight(from) : 1);
  whole_length_ = to - from;
  largest_ = 0;
  halvings_ = 0;
  Complex sum;
  while (from < to) {
    const double end = first_jump(from, to).value_or(to);
    sum += (end - from) / whole_length_ * smooth_mean(from, end, weight);
    from = end;
  }
  return sum;
}

// This compares Gauss's rule of three points with Lobatto's of four, and halves the interval until they agree.
// Lobatto's ends show a steep slope wherever it lies. They are moved inwards by a little, as a jump may lie on them.
Complex TimeFunction::smooth_mean(double from, double to, const Weight& weight) {
  const double half = (to - from) / 2;
  const double middle = from + half;
  const auto at = [&](double offset) {
    const Complex value = (*this)(middle + offset);
    largest_ = std::max(largest_, std::abs(value.real()) + std::abs(value.imag()));
    return weight ? value * weight(middle + offset) : value;
  };
  const Complex central = at(0);
  const auto bend = [&](double offset) { return (at(-offset) - central) + (at(offset) - central); };
  const double size_of_time = std::max(std::abs(from), std::abs(to));
  const double outermost = std::max(half - 2 * JumpFinder::resolution * size_of_time, 0.0);
  const Complex by_gauss = 5.0 / 18 * bend(std::sqrt(0.6) * half);
  const Complex by_lobatto = (5.0 * bend(std::sqrt(0.2) * half) + bend(outermost)) / 12.0;

  // Late in a run, the ends have moved so far that the rules cannot agree as closely.
  const double tolerance = std::max(agreement * whole_length_, JumpFinder::resolution * size_of_time) * largest_;
  if (std::abs(by_gauss - by_lobatto) * (to - from) <= tolerance)
    return central + (4.0 * by_gauss + 3.0 * by_lobatto) / 7.0;
  ++halvings_;
  if (halvings_ > most_halvings)
    throw solve_failed(option_, " changes too quickly near t = ", middle, "; smooth it, or use a smaller -ts_dt");
  const Complex early = smooth_mean(from, middle, weight);
  return (early + smooth_mean(middle, to, weight)) / 2.0;
}

}  // namespace fnls
