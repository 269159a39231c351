#pragma once

#include "formula/jump_finder.hpp"
#include "operator/time_span.hpp"

namespace fnls {

/// A coefficient of K that depends on t. Every rank evaluates it alike. It allocates nothing after it is made, and
/// throws solve_failed where it has no value.
class TimeFunction {
 public:
  using Weight = std::function<double(double)>;

  /// The formula must use no input but t. Unless it `may_be_complex`, an imaginary part is a failure.
  TimeFunction(std::string option, const Formula& formula, bool may_be_complex);
  /// Takes Problem::gamma_factor, which may hold a formula.
  explicit TimeFunction(const std::function<double(double)>& gamma_factor);

  Complex operator()(double t);
  /// Returns the mean over a span, to about twelve digits. On a constant stretch it is that constant itself.
  Complex mean(const TimeSpan& span) { return mean(span, {}); }
  /// Returns the mean of the product with a smooth function.
  Complex mean(const TimeSpan& span, const Weight& weight);
  /// Returns the first jump or kink between two times, as far as a formula shows it.
  std::optional<double> first_jump(double from, double to);

 private:
  Complex smooth_mean(double from, double to, const Weight& weight);

  std::string option_;
  std::function<Complex(double)> value_;
  bool may_be_complex_ = false;
  std::optional<JumpFinder> jump_finder_;
  /// The length of the span whose mean is sought, and the largest modulus that has been found in it.
  double whole_length_ = 0;
  double largest_ = 0;
  /// How often the intervals of that span have been halved.
  Index halvings_ = 0;
};

}  // namespace fnls
