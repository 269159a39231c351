#include "precond/block_preconditioner.hpp"

namespace fnls {

// Each of these functions is defined in its preconditioner's file. The list serves both to declare and to call them.
#define FNLS_PRECONDITIONERS                                                                              \
  dtoeplitz_kind(), dtau_kind(), trap_kind(), toeplitz_kind(), tau_kind(), circulant_kind(), dncb_kind(), \
      cpmhss_kind(), dntb_kind(), pmhss_kind(), lu_kind()
PreconditionerKind FNLS_PRECONDITIONERS;

namespace {

std::vector<PreconditionerKind>& kinds() {
  static std::vector<PreconditionerKind> table{FNLS_PRECONDITIONERS};
  return table;
}

/// Returns the name under which a preconditioner is registered. It differs for "lu", which PETSc has taken.
std::string petsc_type(const std::string& name) { return name == PCLU ? "dense_lu" : name; }

std::vector<PreconditionerKind>::iterator find_kind(const std::string& name) {
  return std::find_if(kinds().begin(), kinds().end(),
                      [&](const PreconditionerKind& kind) { return petsc_type(kind.name) == petsc_type(name); });
}

/// Wraps a program's own preconditioner, which may throw on some ranks only, so that all ranks throw together.
class SharingFailures : public Preconditioner {
 public:
  SharingFailures(PC pc, const PreconditionerFactory& make)
      : comm_(PetscObjectComm(reinterpret_cast<PetscObject>(pc))) {
    collectively(comm_, [&] { inner_ = make(pc); });
  }
  void set_up(Mat block) override {
    collectively(comm_, [&] { inner_->set_up(block); });
  }
  void apply(Vec r, Vec z) override {
    collectively(comm_, [&] { inner_->apply(r, z); });
  }
  std::string describe() const override {
    std::string lines;
    collectively(comm_, [&] { lines = inner_->describe(); });
    return lines;
  }

 private:
  MPI_Comm comm_;
  std::unique_ptr<Preconditioner> inner_;
};

PetscErrorCode set_up(PC pc) {
  return guarded([&] {
    Mat block = nullptr;
    check(PCGetOperators(pc, nullptr, &block));
    preconditioner_in(pc).set_up(block);
  });
}

PetscErrorCode apply(PC pc, Vec r, Vec z) {
  return guarded([&] { preconditioner_in(pc).apply(r, z); });
}

PetscErrorCode apply_fused(PC pc, PCSide side, Vec x, Vec y, Vec work) {
  return guarded([&] {
    dynamic_cast<FusedWithOperator&>(preconditioner_in(pc)).apply_fused(side, Reading(x), Writing(y), Writing(work));
  });
}

PetscErrorCode view(PC pc, PetscViewer viewer) {
  return guarded([&] { view_lines(viewer, preconditioner_in(pc).describe()); });
}

PetscErrorCode destroy(PC pc) {
  return guarded([&] { delete &preconditioner_in(pc); });
}

/// Turns a PC into a PCSHELL for one of our kinds. PCSetType calls this after it has stored the kind's name as the
/// type.
PetscErrorCode create(PC pc) {
  return guarded([&] {
    PCType type = nullptr;
    check(PCGetType(pc, &type));
    const PreconditionerKind kind = preconditioner_kind(type);
    std::unique_ptr<Preconditioner> made = kind.make(pc);
    check(PCSetType(pc, PCSHELL));
    check(PCShellSetName(pc, kind.name.c_str()));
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
  const PreconditionerKind kind{
      name, [make = std::move(factory)](PC pc) { return std::make_unique<SharingFailures>(pc, make); }};
  const auto known = find_kind(name);
  if (known == kinds().end()) {
    kinds().push_back(kind);
  } else {
    *known = kind;
  }
  register_built_in_preconditioners();
}

void register_built_in_preconditioners() {
  for (const PreconditionerKind& kind : kinds()) check(PCRegister(petsc_type(kind.name).c_str(), create));
}

std::vector<std::string> preconditioner_names() {
  std::vector<std::string> names = each(kinds(), &PreconditionerKind::name);
  names.emplace_back(PCNONE);
  return names;
}

PreconditionerKind preconditioner_kind(const std::string& name) {
  const auto known = find_kind(name);
  return known != kinds().end() ? *known : PreconditionerKind{name, nullptr};
}

void set_preconditioner(PC pc, const std::string& name) {
  register_built_in_preconditioners();
  check(PCSetType(pc, petsc_type(name).c_str()));
}

Preconditioner& preconditioner_in(PC pc) {
  Preconditioner* context = nullptr;
  check(PCShellGetContext(pc, &context));
  return *context;
}

}  // namespace fnls
