#pragma once

#include "states/eigen/stability_analysis.hpp"
#include "store/output/output_file.hpp"

namespace fnls {

/// Collective. Stores a finished analysis as the stability of the file's last snapshot, with room for `count` modes.
void write_stability(OutputFile& output, const Equation& equation, const StabilityAnalysis& analysis,
                     std::size_t count);

}  // namespace fnls
