#include "precond/block_preconditioner.hpp"

#include <petsc/private/petscimpl.h>  // for an object's id

#include "operator/circulant.hpp"
#include "support/options.hpp"

namespace fnls {
namespace {

/// Returns the PC that does the work, since -pc_type ksp only wraps another.
PC innermost(PC pc) {
  while (has_type(pc, PCKSP)) {
    KSP inner = nullptr;
    check(PCKSPGetKSP(pc, &inner));
    check(KSPGetPC(inner, &pc));
  }
  return pc;
}

}  // namespace

void BlockPreconditioner::set_up(Mat block) {
  block_ = &BlockMatrix::behind(block);
  PetscObjectId id = 0;  // Unlike an address, an id is never used again.
  check(PetscObjectGetId(reinterpret_cast<PetscObject>(block), &id));
  if (id != block_id_) prepare();
  block_id_ = id;
  update();
}

std::string options_prefix(PC pc) {
  const char* prefix = nullptr;
  check(PCGetOptionsPrefix(pc, &prefix));
  return prefix != nullptr ? prefix : "";
}

std::string chosen_circulant(PC pc) {
  const std::vector<std::string> names = circulant_names();
  return options::choice(options::prefixed(options_prefix(pc), "pc_circulant"), names).value_or(names.front());
}

void set_up_or_refuse(PC pc, const std::string& remedy) {
  try {
    check(PCSetUp(pc));
    const char* name = nullptr;
    if (has_type(innermost(pc), PCSHELL)) check(PCShellGetName(innermost(pc), &name));
    if (name != nullptr) return;  // It is one of ours, and they all work on this matrix.
    Mat mat = nullptr;
    VecHandle r, z;
    check(PCGetOperators(pc, nullptr, &mat));
    check(MatCreateVecs(mat, r.out(), z.out()));
    check(PCApply(innermost(pc), r, z));  // Some of PETSc's ask for the matrix's entries only when applied.
  } catch (const Error& error) {
    if (!starts_with(error.what(), "PETSc") && !starts_with(error.what(), BlockMatrix::not_ours)) throw;
    const std::string option = options::prefixed(options_prefix(innermost(pc)), "pc_type");
    throw bad_input(option, " ", options::raw(option).value_or(""), " does not work on this matrix-free operator; ",
                    remedy, " (", error.what(), ")");
  }
}

}  // namespace fnls
