#include "fourier/mirrored_transform.hpp"

#include "grid/sizes.hpp"

namespace fnls {
namespace {

/// Each margin takes at least one in this many points of an axis, and at least `least_margin_points`. That covers the
/// kernel of a shifted inverse, and lengthens the FFT by only an eighth.
constexpr Index points_per_margin_point = 17;
constexpr Index least_margin_points = 6;

/// Returns the extension of each axis: its points, two walls, and margins that fill a quick length.
std::vector<Extension> mirrored(const Grid& grid) {
  std::vector<Extension> extensions;
  for (const Axis& axis : grid.axes()) {
    const Index size = axis.points;
    if (axis.periodic) {
      extensions.push_back({size, size});
      continue;
    }
    const Index least_margin = std::min(size / 2, std::max(size / points_per_margin_point, least_margin_points));
    const Index length = quick_length(size + 2 * least_margin + 2, grid.stride());
    extensions.push_back({size, length, std::min(size / 2, (length - size - 2) / 2)});
  }
  return extensions;
}

}  // namespace

MirroredTransform::MirroredTransform(FourierContext& context, const Grid& grid)
    : extensions_(mirrored(grid)),
      lines_(grid.lines()),
      period_grid_(grid.interleaved() ? grid.with_points(extensions_[0].length) : grid),
      transform_(
          context, period_grid_,
          grid.interleaved() ? std::vector<Extension>{{extensions_[0].length, extensions_[0].length}} : extensions_) {
  if (!grid.interleaved() || grid.periodic()) return;
  std::vector<Index> sources;
  for (Index i = 0; i < extensions_[0].mirror_count(); ++i) {
    const Extension::Mirror mirror = extensions_[0].mirror(i);
    const Grid::Owner source = period_grid_.locate(mirror.source);
    const Grid::Owner image = period_grid_.locate(mirror.image);
    if (source.rank == grid.rank()) kept_.push_back({source.local, mirror.keep});
    if (image.rank != grid.rank()) continue;
    flipped_.push_back({image.local, mirror.flip});
    sources.push_back(mirror.source);
  }
  period_.resize(period_grid_.local_points());
  image_values_.resize(sources.size());
  images_.emplace(period_grid_, sources);
}

std::string MirroredTransform::describe() const {
  return text(period_grid_.periodic() ? "exact circulant by" : "sine-transform matrix by mirrored",
              " FFTs of length ") +
         join(each(extensions_, &Extension::length), " x ");
}

void MirroredTransform::extend(const TransformInput& in) {
  const Lines& long_lines = period_grid_.lines();
  for (Index l = 0; l < lines_.count; ++l) {
    Complex* line = period_.data() + long_lines.offset(l);
    in.read(lines_.offset(l), lines_.length(l), line);
    std::fill(line + lines_.length(l), line + long_lines.length(l), 0.0);
  }
  images_->gather(period_.data(), image_values_.data());
  for (const Weight& weight : kept_) period_[weight.at] *= weight.value;
  for (std::size_t i = 0; i < flipped_.size(); ++i) period_[flipped_[i].at] = flipped_[i].value * image_values_[i];
}

void MirroredTransform::fold(Complex* out) {
  for (const Weight& weight : kept_) period_[weight.at] *= weight.value;
  for (std::size_t i = 0; i < flipped_.size(); ++i) image_values_[i] = flipped_[i].value * period_[flipped_[i].at];
  images_->add(image_values_.data(), period_.data());
  for (Index l = 0; l < lines_.count; ++l) {
    std::copy_n(period_.data() + period_grid_.lines().offset(l), lines_.length(l), out + lines_.offset(l));
  }
}

}  // namespace fnls
