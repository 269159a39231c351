#include "store/scan/scan_plan.hpp"

#include "support/text.hpp"

namespace fnls {

Index ScanPlan::runs() const {
  Index product = 1;
  for (const ScanAxis& axis : axes) product *= static_cast<Index>(axis.values.size());
  return product;
}

std::vector<double> ScanPlan::values_of(Index run) const {
  std::vector<double> values;
  Index stride = runs();
  for (const ScanAxis& axis : axes) {
    const auto count = static_cast<Index>(axis.values.size());
    stride /= count;
    values.push_back(axis.values[run / stride % count]);
  }
  return values;
}

std::string ScanPlan::describe(Index run) const {
  const std::vector<double> values = values_of(run);
  std::vector<std::string> parts;
  parts.reserve(axes.size());
  for (std::size_t a = 0; a < axes.size(); ++a) parts.push_back(text(axes[a].name, " = ", exact(values[a])));
  return text("run ", run, " (", join(parts, ", "), ")");
}

}  // namespace fnls
