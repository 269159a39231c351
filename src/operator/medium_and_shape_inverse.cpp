// With a medium a, the matrix σ + s√a K √a equals √a (σ/a + sK) √a. So a medium only makes the shift vary, and a
// BlendedInverse gives a first guess. Two steps of a splitting then smooth what the guess gets wrong at a jump of a.
// They cost no product with K.
//
// With a shape, the plain inverse fails to vanish at the wall, and errs by ever more on finer grids. So it is cut into
// bands of wavelengths, and each band is faded out within a wavelength of the wall, as the wall's mirror image would
// do. Where the wall's correction adds much to K's diagonal, a Jacobi step takes over.
#include "operator/medium_and_shape_inverse.hpp"

#include "fourier/multipliers.hpp"
#include "support/text.hpp"

namespace fnls {
namespace {

/// A medium whose largest and smallest values differ by less than this factor is as good as constant.
constexpr double least_contrast = 1.05;
/// The factor between the values of the medium that are blended. A smaller one adds more transforms than it saves.
constexpr double medium_ratio = 3.3;

// These four constants took the fewest iterations on discs, ellipses, rings and an L, for α from 0.7 to 2.
/// The factor by which K's symbol falls across a band.
constexpr double band_ratio = 8;
/// The top of the first band, over K's diagonal. Shorter waves are not faded.
constexpr double first_band_top = 0.25;
/// The fading is found by smoothing the outside of the shape, with a cut-off this far above the band's middle.
constexpr double fading_sharpness = 5;
/// The power with which the fading rises from the wall.
constexpr double fading_power = 1.5;

}  // namespace

MediumAndShapeInverse::MediumAndShapeInverse(const Laplacian& laplacian, const Transform& spectrum,
                                             MatrixFunction function_of_s)
    : medium_and_shape_(*laplacian.medium_and_shape()),
      function_of_s_(std::move(function_of_s)),
      diagonal_(laplacian.diagonal()),
      normalisation_(spectrum.normalisation()),
      row_length_(spectrum.row_length()),
      outer_weight_(medium_and_shape_.weight.size()),
      weight_(outer_weight_.size()),
      residual_(outer_weight_.size()),
      part_(outer_weight_.size()) {
  for (std::size_t j = 0; j < outer_weight_.size(); ++j) {
    const double root = medium_and_shape_.weight[j];
    if (root == 0) continue;
    const double correction = medium_and_shape_.correction_at(static_cast<Index>(j));
    const double stiffening = correction * diagonal_ > 0 ? correction / (root * diagonal_) : 0;
    outer_weight_[j] = 1 / (root + stiffening);
  }
  if (medium_and_shape_.highest > least_contrast * medium_and_shape_.lowest) blend_over_medium(laplacian.grid());
  find_bands(laplacian);
}

void MediumAndShapeInverse::blend_over_medium(const Grid& grid) {
  blend_.emplace(grid, BlendedInverse::Form::interpolating, medium_ratio);
  Reals& profile = blend_->profile();
  for (std::size_t j = 0; j < profile.size(); ++j) {
    const double root = medium_and_shape_.weight[j];
    if (root > 0) profile[j] = medium_and_shape_.highest / (root * root);
  }
  blend_->place_nodes_at_extremes();
  guess_.resize(profile.size());
}

void MediumAndShapeInverse::find_bands(const Laplacian& laplacian) {
  const Grid& grid = laplacian.grid();
  const Reals& root = medium_and_shape_.weight;
  const bool has_outside = on_any_rank(grid.comm(), contains(root, 0.0));
  if (diagonal_ == 0 || !has_outside) return;
  // The symbol of the longest wave in the box and the bands' tops are both measured against K's diagonal.
  double longest_wave = INFINITY;
  for (int a = 0; a < grid.dimension(); ++a)
    longest_wave = std::min(longest_wave, std::pow(2 / grid.axis(a).cells(), laplacian.stencil().alpha_along(a)));
  for (double top = first_band_top; top > longest_wave; top /= band_ratio) {
    Band band{diagonal_ * top, Reals(root.size())};
    const double cut_off = fading_sharpness * band.top / std::sqrt(band_ratio);
    // The smoothed indicator of the outside is 1/2 at a straight wall, and falls to 0 within a wavelength of it.
    for (std::size_t j = 0; j < root.size(); ++j) part_[j] = root[j] > 0 ? 0 : 1;
    invert(part_.data(), part_.data(), 1, 1, std::nullopt, 1 / cut_off);
    for (std::size_t j = 0; j < root.size(); ++j)
      band.fading[j] = std::pow(std::clamp(1 - 2 * part_[j].real(), 0.0, 1.0), fading_power);
    bands_.push_back(std::move(band));
  }
}

void MediumAndShapeInverse::invert(const TransformInput& in, Complex* out, double factor, Complex lower,
                                   std::optional<Complex> upper, double scale) {
  // The difference of the two inverses is their product times upper - lower.
  const auto multiplier = [&](Complex* entries, const double* lambda) {
    divide_shifted(row_length_, entries, lambda, scale, lower, factor * normalisation_);
    if (upper) divide_shifted(row_length_, entries, lambda, scale, *upper, *upper - lower);
  };
  function_of_s_(in, out, std::cref(multiplier));
}

void MediumAndShapeInverse::invert_in_medium(Complex shift, double scale) {
  const double lowest = medium_and_shape_.lowest;
  const double highest = medium_and_shape_.highest;
  const auto solve_constant = [&](Complex node_shift, Complex* values) {
    invert(values, values, 1, node_shift, std::nullopt, scale);
  };
  for (std::size_t j = 0; j < part_.size(); ++j) part_[j] = weight_[j] * residual_[j];
  blend_->apply(part_.data(), guess_.data(), 0, shift / highest, std::cref(solve_constant));
  relax(guess_, lowest, shift, scale);
  relax(part_, std::sqrt(lowest * highest), shift, scale);
}

void MediumAndShapeInverse::relax(const Field& guess, double medium, Complex shift, double scale) {
  const Reals& root = medium_and_shape_.weight;
  for (std::size_t j = 0; j < guess.size(); ++j) {
    const double own_medium = std::max(root[j] * root[j], medium_and_shape_.lowest);
    const Complex z = (1 / own_medium - 1 / medium) * guess[j];
    // This is shift · z, written out to avoid the slow checks of the complex product.
    const Complex shifted = shift.real() * z + shift.imag() * Complex(-z.imag(), z.real());
    guess_[j] = weight_[j] * residual_[j] - shifted;
  }
  invert(guess_.data(), part_.data(), 1, shift / medium, std::nullopt, scale);
}

void MediumAndShapeInverse::add_wall_diagonal(Complex* out, Complex shift, double scale) const {
  for (std::size_t j = 0; j < medium_and_shape_.correction.size(); ++j) {
    const double correction = medium_and_shape_.correction[j];
    const double medium = medium_and_shape_.weight[j] * medium_and_shape_.weight[j];
    const bool inside = medium > 0;
    if (residual_[j] == 0.0 || (inside && correction * diagonal_ <= 0)) continue;
    const Complex uncorrected = shift + scale * medium * diagonal_;
    const Complex given_by_bands = inside ? outer_weight_[j] * outer_weight_[j] * medium / uncorrected : 0;
    out[j] += residual_[j] * (1.0 / (uncorrected + scale * correction) - given_by_bands);
  }
}

void MediumAndShapeInverse::solve(const TransformInput& in, Complex* out, Complex shift, double scale) {
  const std::size_t points = residual_.size();
  in.read(0, static_cast<Index>(points), residual_.data());
  std::fill_n(out, points, 0.0);
  const auto weighted_residual = weighted_by(weight_, residual_.data());
  const auto add_part = [&] {
    for (std::size_t j = 0; j < points; ++j) out[j] += weight_[j] * part_[j];
  };
  const auto add_inverse = [&](double sign, Complex lower, std::optional<Complex> upper) {
    invert(TransformInput(std::cref(weighted_residual)), part_.data(), sign, lower, upper, scale);
    add_part();
  };

  // Each band's share is the difference of two inverses, so that without fading the shares sum to the whole inverse.
  const Complex mean_shift = shift / std::sqrt(medium_and_shape_.lowest * medium_and_shape_.highest);
  std::copy(outer_weight_.begin(), outer_weight_.end(), weight_.begin());
  std::optional<Complex> upper;
  for (const Band& band : bands_) {
    const bool shift_dominates = scale * std::abs(band.top) < std::abs(shift) / medium_and_shape_.lowest;
    if (shift_dominates) break;
    const Complex lower = mean_shift + scale * band.top;
    add_inverse(1, lower, upper);
    upper = lower;
    for (std::size_t j = 0; j < points; ++j) weight_[j] = outer_weight_[j] * band.fading[j];
  }

  // The longest waves remain, and only they depend much on the shift.
  if (!blend_ || shift.imag() == 0) {
    add_inverse(1, mean_shift, upper);
  } else {
    invert_in_medium(shift, scale);
    add_part();
    if (upper) add_inverse(-1, *upper, std::nullopt);
  }
  add_wall_diagonal(out, shift, scale);
}

std::string MediumAndShapeInverse::describe() const {
  std::string description;
  if (blend_) description += text(", blended over ", blend_->shifts(), " values of the medium");
  if (!bands_.empty()) description += ", faded out at the shape's wall";
  return description;
}

}  // namespace fnls
