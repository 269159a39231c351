// Decides whether the coordinates in a file are evenly spaced, up to the digits with which they were written.
#include "grid/samples.hpp"
#include "support/text.hpp"

namespace fnls {
namespace {

/// When this many coordinates are kept, every second one is dropped.
constexpr std::size_t most_kept = 8192;
/// Gaps that differ by this share of the step or more are uneven, however few digits the file has.
constexpr double largest_spread = 0.2;
/// A rounded coordinate is off by at most the spread of the gaps. This factor adds a margin.
constexpr double slack_per_spread = 1.5;
/// Even exact gaps get this share of the step as slack, which covers coordinates that were computed in single
/// precision.
constexpr double least_slack = 1e-6;
/// The relative error of a coordinate in double precision, after a few operations.
constexpr double rounding_error = 4e-16;

}  // namespace

void SampleAxisFit::add(double x) {
  if (count_ == 0) first_ = x;
  const Gap gap{x - last_, last_, count_};
  if (count_ == 1 || gap.size < smallest_.size) smallest_ = gap;
  if (count_ == 1 || !(gap.size <= largest_.size)) largest_ = gap;  // A NaN counts as the largest.
  if (count_ % stride_ == 0) kept_.push_back(x);
  if (kept_.size() == most_kept) {
    for (std::size_t k = 0; k < kept_.size() / 2; ++k) kept_[k] = kept_[2 * k];
    kept_.resize(kept_.size() / 2);
    stride_ *= 2;
  }
  last_ = x;
  ++count_;
}

std::optional<SampleAxis> SampleAxisFit::axis() const {
  if (count_ < 2) {
    if (!std::isfinite(first_)) return std::nullopt;
    return SampleAxis{count_, first_, 1, least_slack};
  }
  const double step = (last_ - first_) / static_cast<double>(count_ - 1);
  const double spread = largest_.size - smallest_.size;
  // Rounded numbers stay as close to a straight line as their gaps are to each other. A stretched grid strays further.
  double sag = 0;
  for (std::size_t k = 0; k < kept_.size(); ++k) {
    sag = std::max(sag, std::abs(kept_[k] - first_ - static_cast<double>(k) * static_cast<double>(stride_) * step));
  }
  const double largest_coordinate = std::max(std::abs(first_), std::abs(last_));
  const double slack = slack_per_spread * spread + least_slack * std::abs(step) + rounding_error * largest_coordinate;
  if (spread < largest_spread * std::abs(step) && sag <= slack) return SampleAxis{count_, first_, step, slack};
  return std::nullopt;
}

std::string SampleAxisFit::gaps() const {
  return text("the gap after ", largest_.after, " is ", largest_.size, ", and after ", smallest_.after, " it is ",
              smallest_.size);
}

Index SampleAxisFit::oddest() const {
  const double mean = (last_ - first_) / static_cast<double>(count_ - 1);
  return largest_.size - mean > mean - smallest_.size ? largest_.end : smallest_.end;
}

}  // namespace fnls
