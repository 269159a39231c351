#include "states/bands/zone_path.hpp"

#include "support/text.hpp"

namespace fnls {
namespace {

/// Sides that differ by less than this share are equal but for rounding.
constexpr double equal_sides = 1e-12;

Point place_of_corner(const std::string& name) {
  static const std::map<std::string, Point> corners{{"G", {0, 0, 0}},     {"X", {0.5, 0, 0}},   {"Y", {0, 0.5, 0}},
                                                    {"Z", {0, 0, 0.5}},   {"M", {0.5, 0.5, 0}}, {"S", {0.5, 0.5, 0}},
                                                    {"U", {0.5, 0, 0.5}}, {"T", {0, 0.5, 0.5}}, {"R", {0.5, 0.5, 0.5}}};
  return corners.at(name);
}

const char* corners_of_path(std::size_t dimension, bool axes_are_alike) {
  if (dimension == 1) return "G X";
  if (dimension == 2) return axes_are_alike ? "G X M G" : "G X S Y G S";
  return axes_are_alike ? "G X M G R X" : "G X S Y G Z U R T Z";
}

double side(const Axis& axis) { return axis.upper - axis.lower; }

/// Gives each leg one interval, and each further interval to the leg whose intervals are longest.
std::vector<Index> share_intervals(const std::vector<double>& lengths, Index intervals) {
  std::vector<Index> counts(lengths.size(), 1);
  std::vector<double> spacings = lengths;
  for (auto given = static_cast<Index>(lengths.size()); given < intervals; ++given) {
    const auto leg = std::max_element(spacings.begin(), spacings.end()) - spacings.begin();
    ++counts[leg];
    spacings[leg] = lengths[leg] / static_cast<double>(counts[leg]);
  }
  return counts;
}

}  // namespace

std::vector<Point> face_centres(std::size_t dimension) {
  std::vector<Point> centres(dimension);
  for (std::size_t a = 0; a < dimension; ++a) centres[a][a] = 0.5;
  return centres;
}

bool has_equal_sides(const std::vector<Axis>& axes) {
  return std::all_of(axes.begin(), axes.end(),
                     [&](const Axis& axis) { return std::abs(side(axis) / side(axes[0]) - 1) < equal_sides; });
}

ZonePath zone_path(const std::vector<Axis>& axes, bool axes_are_alike, Index points) {
  ZonePath path;
  path.names = split(corners_of_path(axes.size(), axes_are_alike), ' ');
  const std::vector<Point> corners = each(path.names, place_of_corner);
  std::vector<double> lengths(corners.size() - 1);
  for (std::size_t leg = 0; leg < lengths.size(); ++leg) {
    for (std::size_t a = 0; a < axes.size(); ++a)
      lengths[leg] = std::hypot(lengths[leg], (corners[leg + 1][a] - corners[leg][a]) / side(axes[a]));
  }
  const std::vector<Index> intervals = share_intervals(lengths, points - 1);
  for (std::size_t leg = 0; leg < lengths.size(); ++leg) {
    path.corners.push_back(static_cast<Index>(path.places.size()));
    for (Index j = 0; j < intervals[leg]; ++j) {
      const double share = static_cast<double>(j) / static_cast<double>(intervals[leg]);
      Point& place = path.places.emplace_back(corners[leg]);
      for (std::size_t a = 0; a < axes.size(); ++a) place[a] += share * (corners[leg + 1][a] - corners[leg][a]);
    }
  }
  path.corners.push_back(static_cast<Index>(path.places.size()));
  path.places.push_back(corners.back());
  return path;
}

}  // namespace fnls
