// A medium. σ + s√a K √a is √a (σ/a + sK) √a, so a medium only makes the shift vary. The inverses for a few values of a
// are blended by interpolation, as -pc_type trap does for a potential. That guess then supplies the part of the shift
// which varies to two more inverses in turn, which cost no product with K and smooth what the blend gets wrong at a
// jump of a.
//
// A shape. The plain inverse does not vanish at its wall, and errs by ever more on finer grids. So it is cut into bands
// of wavelengths, and each is faded out within a wavelength of the wall, as the wall's mirror image would do. Where the
// wall's correction adds much to the diagonal, that takes over.
#include "operator/blend.hpp"

#include "fourier/multipliers.hpp"
#include "support/text.hpp"

namespace fnls {
namespace {

constexpr double panel_ratio = 11;  // of the medium, over the three nodes of a parabola in √a
constexpr double band_ratio = 8;
// The form of the fading. These took the fewest iterations on discs, ellipses, rings and an L, for α from 0.7 to 2.
constexpr double fading_sharpness = 5, fading_power = 1.5;

}  // namespace

Blend::Blend(const Laplacian& laplacian, const Transform& spectrum, const Plain& plain)
    : around_(*laplacian.medium_and_shape()),
      diagonal_(laplacian.diagonal()),
      normalisation_(spectrum.normalisation()),
      row_length_(spectrum.row_length()),
      gate_(around_.weight.size()),
      weight_(gate_.size()),
      residual_(gate_.size()),
      part_(gate_.size()) {
  for (std::size_t j = 0; j < gate_.size(); ++j) {
    const double w = around_.weight[j], c = around_.correction_at(static_cast<Index>(j));
    if (w > 0) gate_[j] = 1 / (w + (c * diagonal_ > 0 ? c / (w * diagonal_) : 0));
  }
  choose_nodes(laplacian.grid().comm());
  if (!nodes_.empty()) guess_.resize(gate_.size());
  weigh_bands(laplacian, plain);
}

void Blend::choose_nodes(MPI_Comm comm) {
  const double span = std::log(around_.highest / around_.lowest);
  const int steps = span < 0.05 ? 0 : 2 * std::min(static_cast<int>(std::ceil(span / std::log(panel_ratio))), 8);
  const auto root = [&](int l) { return std::sqrt(around_.lowest) * std::exp(span / 2 * l / steps); };
  for (int l = 0; steps > 0 && l <= steps; ++l) {
    Node node{root(l) * root(l), Reals(gate_.size())};
    double largest = 0;
    for (std::size_t j = 0; j < gate_.size(); ++j) {
      const double w = around_.weight[j];
      const int first =
          w > 0 ? 2 * std::clamp(static_cast<int>(std::log(w / root(0)) / span * steps), 0, steps / 2 - 1) : -3;
      double share = l >= first && l <= first + 2 ? 1 : 0;
      for (int k = first; share != 0 && k <= first + 2; ++k) share *= k == l ? 1 : (w - root(k)) / (root(l) - root(k));
      largest = std::max(largest, std::abs(node.share[j] = share));
    }
    if (global_max(comm, largest) > 1e-8) nodes_.push_back(std::move(node));
  }
}

void Blend::weigh_bands(const Laplacian& laplacian, const Plain& plain) {
  const Grid& grid = laplacian.grid();
  if (diagonal_ == 0 || !on_any_rank(grid.comm(), contains(around_.weight, 0.0))) return;
  double longest = 0;
  for (const Axis& axis : grid.axes()) longest = std::max(longest, axis.cells());
  const double least = std::pow(2 / longest, laplacian.stencil().alpha);
  for (int l = 0; std::pow(band_ratio, -l) / 4 > least; ++l) {
    Band band{diagonal_ * std::pow(band_ratio, -l) / 4, Reals(gate_.size())};
    const double middle = fading_sharpness * band.top / std::sqrt(band_ratio);
    std::transform(around_.weight.begin(), around_.weight.end(), part_.begin(), [](double w) { return w > 0 ? 0 : 1; });
    invert(part_.data(), 1, 1, std::nullopt, 1 / middle, plain);
    for (std::size_t j = 0; j < gate_.size(); ++j)
      band.left[j] = std::pow(std::clamp(1 - 2 * part_[j].real(), 0.0, 1.0), fading_power);
    bands_.push_back(std::move(band));
  }
}

void Blend::invert(const TransformInput& in, Complex factor, Complex lower, std::optional<Complex> upper, double scale,
                   const Plain& plain) {
  const auto multiplier = [&](Complex* entries, const double* lambda) {
    divide_shifted(row_length_, entries, lambda, scale, lower, factor * normalisation_);
    if (upper) divide_shifted(row_length_, entries, lambda, scale, *upper, *upper - lower);
  };
  plain(in, part_.data(), std::cref(multiplier));
}

void Blend::invert_in_medium(Complex shift, double scale, const Plain& plain) {
  std::fill(guess_.begin(), guess_.end(), 0.0);
  for (const Node& node : nodes_) {
    const auto share = [&](Index first, Index count, Complex* to) {
      for (Index j = first; j < first + count; ++j) to[j - first] = node.share[j] * weight_[j] * residual_[j];
    };
    invert(TransformInput(std::cref(share)), 1, shift / node.medium, std::nullopt, scale, plain);
    add_scaled(2 * static_cast<Index>(guess_.size()), 1, parts(part_.data()), parts(guess_.data()));
  }
  const auto smooth_with = [&](const Field& guess, double medium) {
    for (std::size_t j = 0; j < guess.size(); ++j) {
      const Complex z = (1 / std::max(around_.weight[j] * around_.weight[j], around_.lowest) - 1 / medium) * guess[j];
      guess_[j] = weight_[j] * residual_[j] - shift.real() * z - shift.imag() * Complex(-z.imag(), z.real());
    }
    invert(guess_.data(), 1, shift / medium, std::nullopt, scale, plain);
  };
  smooth_with(guess_, around_.lowest);
  smooth_with(part_, std::sqrt(around_.lowest * around_.highest));
}

void Blend::solve(const TransformInput& in, Complex* out, Complex shift, double scale, const Plain& plain) {
  in.read(0, static_cast<Index>(gate_.size()), residual_.data());
  std::fill_n(out, gate_.size(), 0.0);
  const auto weighted = weighted_by(weight_, residual_.data());
  const auto add_part = [&] {
    for (std::size_t j = 0; j < gate_.size(); ++j) out[j] += weight_[j] * part_[j];
  };
  const auto add_inverse = [&](double sign, Complex lower, std::optional<Complex> upper) {
    invert(TransformInput(std::cref(weighted)), sign, lower, upper, scale, plain);
    add_part();
  };
  const Complex mean = shift / std::sqrt(around_.lowest * around_.highest);
  std::copy(gate_.begin(), gate_.end(), weight_.begin());
  std::optional<Complex> upper;
  for (const Band& band : bands_) {
    if (scale * std::abs(band.top) < std::abs(shift) / around_.lowest) break;
    add_inverse(1, mean + scale * band.top, upper);
    upper = mean + scale * band.top;
    std::transform(gate_.begin(), gate_.end(), band.left.begin(), weight_.begin(), std::multiplies<>());
  }
  if (nodes_.empty() || shift.imag() == 0) {
    add_inverse(1, mean, upper);
  } else {
    invert_in_medium(shift, scale, plain);
    add_part();
    if (upper) add_inverse(-1, *upper, std::nullopt);
  }
  for (std::size_t j = 0; j < around_.correction.size(); ++j) {
    const double c = around_.correction[j], a = around_.weight[j] * around_.weight[j];
    if (residual_[j] == 0.0 || (a > 0 && c * diagonal_ <= 0)) continue;
    const Complex own = shift + scale * a * diagonal_;
    out[j] += residual_[j] * (1.0 / (own + scale * c) - (a > 0 ? gate_[j] * gate_[j] * a / own : 0));
  }
}

std::string Blend::describe() const {
  return text(nodes_.empty() ? "" : text(", blended over ", nodes_.size(), " values of the medium"),
              bands_.empty() ? "" : ", faded out at the shape's wall");
}

}  // namespace fnls
