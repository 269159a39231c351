#include "report/digits.hpp"

#include <iomanip>

#include "support/text.hpp"

namespace fnls {
namespace {

constexpr int fewest_digits = 2;
/// A digit is printed if the error is at most this many of its units.
constexpr double units_in_last_digit = 2;

std::string real_with_digits(double value, double error, int most) {
  double digits = most;
  if (error > 0 && value != 0 && std::isfinite(value)) {
    const double last_place = std::ceil(std::log10(error / units_in_last_digit));
    digits = std::clamp<double>(std::floor(std::log10(std::abs(value))) - last_place + 1, fewest_digits, most);
  }
  return text(std::setprecision(static_cast<int>(digits)), value);
}

}  // namespace

std::string with_supported_digits(Complex value, double error, int most) {
  const auto worded = [&](double part) { return real_with_digits(part, error, most); };
  if (value.imag() == 0) return worded(value.real());
  if (value.real() == 0) return worded(value.imag()) + "i";
  return text(worded(value.real()), value.imag() < 0 ? " - " : " + ", worded(std::abs(value.imag())), "i");
}

}  // namespace fnls
