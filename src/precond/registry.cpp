#include "precond/registry.hpp"

#include <map>

#include "precond/block_preconditioner.hpp"

namespace fnls {

// One in each preconditioner's file.
using Made = std::unique_ptr<Preconditioner>;
Made make_dncb(PC), make_cpmhss(PC), make_dntb(PC), make_pmhss(PC), make_circulant(PC), make_tau(PC), make_trap(PC),
    make_toeplitz(PC), make_dtau(PC), make_dtoeplitz(PC), make_dense_lu(PC);

namespace {

constexpr const char* dense_lu = "dense_lu";

std::map<std::string, PreconditionerFactory>& factories() {
  static std::map<std::string, PreconditionerFactory> table{
      {"dncb", make_dncb},            //
      {"cpmhss", make_cpmhss},        //
      {"dntb", make_dntb},            //
      {"pmhss", make_pmhss},          //
      {"circulant", make_circulant},  //
      {"tau", make_tau},              //
      {"dtau", make_dtau},            //
      {"dtoeplitz", make_dtoeplitz},  //
      {"trap", make_trap},            //
      {"toeplitz", make_toeplitz},    //
      {dense_lu, make_dense_lu},      //
  };
  return table;
}

Preconditioner& behind(PC pc) {
  Preconditioner* context = nullptr;
  check(PCShellGetContext(pc, &context));
  return *context;
}

PetscErrorCode set_up(PC pc) {
  return guarded([&] {
    Mat block = nullptr;
    check(PCGetOperators(pc, nullptr, &block));
    behind(pc).set_up(block);
  });
}

PetscErrorCode apply(PC pc, Vec r, Vec z) {
  return guarded([&] { behind(pc).apply(r, z); });
}

PetscErrorCode apply_fused(PC pc, PCSide side, Vec x, Vec y, Vec work) {
  return guarded(
      [&] { dynamic_cast<FusedWithOperator&>(behind(pc)).apply_fused(side, Reading(x), Writing(y), Writing(work)); });
}

PetscErrorCode view(PC pc, PetscViewer viewer) {
  return guarded([&] {
    PetscBool ascii = PETSC_FALSE;
    check(PetscObjectTypeCompare(reinterpret_cast<PetscObject>(viewer), PETSCVIEWERASCII, &ascii));
    if (ascii == PETSC_FALSE) return;
    for (const std::string& line : split(behind(pc).describe(), '\n')) {
      check(PetscViewerASCIIPrintf(viewer, "%s\n", line.c_str()));
    }
  });
}

PetscErrorCode destroy(PC pc) {
  return guarded([&] { delete &behind(pc); });
}

/// PCSetType has named the PC when it calls this; we turn it into a PCSHELL of that name.
PetscErrorCode create(PC pc) {
  return guarded([&] {
    PCType type = nullptr;
    check(PCGetType(pc, &type));
    const std::string name = type;
    Made made = factories().at(name)(pc);
    check(PCSetType(pc, PCSHELL));
    check(PCShellSetName(pc, name == dense_lu ? "lu" : name.c_str()));
    check(PCShellSetSetUp(pc, set_up));
    check(PCShellSetApply(pc, apply));
    check(PCShellSetView(pc, view));
    if (dynamic_cast<FusedWithOperator*>(made.get()) != nullptr) check(PCShellSetApplyBA(pc, apply_fused));
    check(PCShellSetContext(pc, made.release()));
    check(PCShellSetDestroy(pc, destroy));
  });
}

}  // namespace

void register_preconditioner(const std::string& name, PreconditionerFactory factory) {
  factories()[name] = std::move(factory);
  register_built_in_preconditioners();
}

void register_built_in_preconditioners() {
  for (const auto& entry : factories()) check(PCRegister(entry.first.c_str(), create));
}

std::vector<std::string> preconditioner_names() {
  std::vector<std::string> names;
  for (const auto& entry : factories()) names.push_back(entry.first == dense_lu ? "lu" : entry.first);
  return names;
}

void set_preconditioner(PC pc, const std::string& name) {
  register_built_in_preconditioners();
  check(PCSetType(pc, name == "lu" ? dense_lu : name.c_str()));
}

std::string preconditioner_name(PC pc) {
  PCType type = nullptr;
  check(PCGetType(pc, &type));
  if (std::string(type) != PCSHELL) return type;
  const char* name = nullptr;
  check(PCShellGetName(pc, &name));
  return name != nullptr ? name : PCSHELL;
}

}  // namespace fnls
