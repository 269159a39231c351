#pragma once

#include "operator/circulant.hpp"
#include "precond/block_preconditioner.hpp"
#include "support/options.hpp"

namespace fnls {

/// The value of -pc_circulant for this PC.
inline std::string chosen_circulant(PC pc) {
  const std::vector<std::string> names = circulant_names();
  return options::choice(options::prefixed(options_prefix(pc), "pc_circulant"), names).value_or(names.front());
}

}  // namespace fnls
