#include "observe/float_range.hpp"

#include "grid/peak_density.hpp"
#include "support/text.hpp"

namespace fnls {

void require_range_of_float(const Grid& grid, const Level& level) {
  for (const ComponentState& component : level) {
    const double peak = std::sqrt(global_max(grid.comm(), peak_density_of(grid, component.u)));
    if (!is_beyond_float(peak)) continue;
    throw bad_input("a field with the peak ", rough(peak), " is beyond the range of -precision single, from ",
                    least_peak_in_float, " to ", 1 / least_peak_in_float, "; rescale it, or use -precision double");
  }
}

std::string cause_of_failure(const Problem& problem, const Record& record, const Error& error) {
  const double peak = std::sqrt(record.total(&ComponentRecord::peak_density));
  if (!is_single(problem) || !is_beyond_float(peak)) return error.what();
  return "a field has left the range of -precision single; use -precision double";
}

}  // namespace fnls
