#include "states/eigen/krylov_schur.hpp"

#ifdef FNLS_WITH_SLEPC
#include <slepceps.h>
#endif

namespace fnls {

#ifdef FNLS_WITH_SLEPC

struct KrylovSchur::Solver {
  using EpsHandle = Handle<EPS, EPSDestroy>;

  /// A new one for each run, since a used one keeps the size and the order of its last.
  EpsHandle make() const {
    EpsHandle eps;
    check(EPSCreate(comm, eps.out()));
    check(EPSSetProblemType(eps, EPS_NHEP));
    check(EPSSetTolerances(eps, 1e-9, 200));
    check(EPSSetDimensions(eps, 1, 50, PETSC_DEFAULT));
    check(EPSSetFromOptions(eps));
    return eps;
  }

  static PetscErrorCode compare(PetscScalar ar, PetscScalar ai, PetscScalar br, PetscScalar bi, PetscInt* order,
                                void* self) {
    const auto& rank = *static_cast<Solver*>(self)->rank;
    const double a = rank({ar, ai}), b = rank({br, bi});
    *order = a < b ? -1 : a > b ? 1 : 0;
    return PETSC_SUCCESS;
  }

  /// SLEPc asks about the values in their order, and about only one of a conjugate pair.
  static PetscErrorCode estimate(EPS, PetscScalar real, PetscScalar imaginary, PetscReal residual, PetscReal* error,
                                 void* context) {
    Solver& self = *static_cast<Solver*>(context);
    const Complex value(real, imaginary);
    *error = residual / std::max(std::abs(value), 1e-300);
    if (self.next) return PETSC_SUCCESS;
    if (*error < self.tolerance) {
      self.converged.push_back(value);
    } else {
      self.next = {value, residual};
    }
    return PETSC_SUCCESS;
  }

  static PetscErrorCode stop(EPS, PetscInt iterations, PetscInt most, PetscInt converged, PetscInt,
                             EPSConvergedReason* reason, void* context) {
    return guarded([&] {
      Solver& self = *static_cast<Solver*>(context);
      const std::optional<RitzValue> pending = std::exchange(self.next, std::nullopt);
      const bool done = !pending || (*self.enough)(self.converged, *pending) || 2 * converged >= self.vectors;
      *reason = done ? EPS_CONVERGED_USER : iterations >= most ? EPS_DIVERGED_ITS : EPS_CONVERGED_ITERATING;
    });
  }

  MPI_Comm comm = MPI_COMM_NULL;
  PetscReal tolerance = 0;
  PetscInt vectors = 0;
  // Of the present run.
  const std::function<double(Complex)>* rank = nullptr;
  const Enough* enough = nullptr;
  std::vector<Complex> converged;
  std::optional<RitzValue> next;
};

KrylovSchur::KrylovSchur(MPI_Comm comm) : solver_(std::make_unique<Solver>()) {
  check(SlepcInitializeNoArguments());
  solver_->comm = comm;
  const Solver::EpsHandle eps = solver_->make();
  check(EPSGetTolerances(eps, &solver_->tolerance, nullptr));
  check(EPSGetDimensions(eps, nullptr, &solver_->vectors, nullptr));
  if (solver_->vectors < 8) throw bad_input("-eps_ncv ", solver_->vectors, " is too few vectors; give 8 or more");
}

double KrylovSchur::tolerance() const { return solver_->tolerance; }
Index KrylovSchur::vectors() const { return solver_->vectors; }

bool KrylovSchur::run(Mat matrix, Vec start, const std::function<double(Complex)>& rank, const Enough& enough,
                      const std::function<void(Vec)>& take) {
  Solver& self = *solver_;
  self.rank = &rank;
  self.enough = &enough;
  self.converged.clear();
  const Solver::EpsHandle eps = self.make();
  check(EPSSetOperators(eps, matrix, nullptr));
  check(EPSSetInitialSpace(eps, 1, &start));
  check(EPSSetEigenvalueComparison(eps, Solver::compare, &self));
  check(EPSSetConvergenceTestFunction(eps, Solver::estimate, &self, nullptr));
  check(EPSSetStoppingTestFunction(eps, Solver::stop, &self, nullptr));
  check(EPSSolve(eps));
  PetscInt count = 0;
  EPSConvergedReason reason{};
  check(EPSGetConverged(eps, &count));
  check(EPSGetConvergedReason(eps, &reason));
  std::vector<VecHandle> found(count);
  for (VecHandle& vector : found) check(VecDuplicate(start, vector.out()));
  if (count > 0) check(EPSGetInvariantSubspace(eps, std::vector<Vec>(found.begin(), found.end()).data()));
  for (VecHandle& vector : found) take(std::exchange(vector, {}));
  return reason != EPS_DIVERGED_ITS;
}

#else

struct KrylovSchur::Solver {};

KrylovSchur::KrylovSchur(MPI_Comm /*comm*/) {
  throw bad_input("-stability and -modes need SLEPc, and this fnls was built without it; install the SLEPc of your ",
                  "PETSc, set SLEPC_DIR, and build again");
}

double KrylovSchur::tolerance() const { return 0; }
Index KrylovSchur::vectors() const { return 0; }
bool KrylovSchur::run(Mat /*matrix*/, Vec /*start*/, const std::function<double(Complex)>& /*rank*/,
                      const Enough& /*enough*/, const std::function<void(Vec)>& /*take*/) {
  return false;
}

#endif

KrylovSchur::~KrylovSchur() = default;

}  // namespace fnls
