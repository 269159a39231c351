#include "precond/block_preconditioner.hpp"

namespace fnls {

void BlockPreconditioner::set_up(Mat block) {
  BlockMatrix* const current = &BlockMatrix::behind(block);
  if (std::exchange(block_, current) != current) prepare();
  update();
}

std::string options_prefix(PC pc) {
  const char* prefix = nullptr;
  check(PCGetOptionsPrefix(pc, &prefix));
  return prefix != nullptr ? prefix : "";
}

}  // namespace fnls
