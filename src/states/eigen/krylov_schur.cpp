#include "states/eigen/krylov_schur.hpp"

#ifdef FNLS_WITH_SLEPC
#include <slepceps.h>
#endif

namespace fnls {

#ifdef FNLS_WITH_SLEPC

namespace {

using EpsHandle = Handle<EPS, EPSDestroy>;
using StHandle = Handle<ST, STDestroy>;

/// A restart keeps half of the vectors, and must have room for conjugate pairs.
constexpr Index fewest_vectors = 8;
/// The dense work of a restart grows as the cube of the number of vectors, and takes many minutes beyond this.
constexpr Index most_vectors = 10000;
constexpr PetscInt most_solve_iterations = 5000;

/// The errors of the solves must stay below the eigensolver's tolerance, as far as rounding allows.
double solve_tolerance(double eigen_tolerance) { return std::max(eigen_tolerance / 20, 1e-13); }

/// Has a spectral transformation solve with A - shift by GMRES and our preconditioner. Returns its solver.
KSP configure_solves(ST st, STType type, double stacked_points, double eigen_tolerance) {
  KSP ksp = nullptr;
  check(STSetType(st, type));
  check(STSetMatMode(st, ST_MATMODE_SHELL));
  check(STGetKSP(st, &ksp));
  configure_gmres(ksp, stacked_points, solve_tolerance(eigen_tolerance), 0, most_solve_iterations);
  return ksp;
}

/// The matrix A and the preconditioner of a spectral transformation, and the record of its solves.
class ShiftedSolves {
 public:
  ShiftedSolves(const EigenOperator& a, double shift)
      : matrix(a.comm(), a.linear().size(), [&a](const Complex* in, Complex* out) { a.apply(in, out); }),
        preconditioner_(a.comm(), a.linear().size(),
                        [&a, shift](const Complex* in, Complex* out) { a.precondition(in, out, shift); }) {}

  /// To be called before the transformation is set up.
  void serve(KSP ksp) {
    PC pc = nullptr;
    check(KSPGetPC(ksp, &pc));
    preconditioner_.serve_as(pc);
    check(KSPSetPostSolve(ksp, record, this));
  }

  Shell matrix;
  SolveCounts counts;
  std::string failure;

 private:
  static PetscErrorCode record(KSP ksp, Vec /*right_side*/, Vec /*solution*/, void* context) {
    return guarded([&] {
      ShiftedSolves& self = *static_cast<ShiftedSolves*>(context);
      if (!self.failure.empty()) return;
      KSPConvergedReason reason{};
      PetscInt iterations = 0;
      check(KSPGetConvergedReason(ksp, &reason));
      check(KSPGetIterationNumber(ksp, &iterations));
      self.counts += {1, iterations};
      if (reason >= 0) return;
      self.failure = text("a solve of the eigensolver did not converge in ", iterations, " iterations (",
                          KSPConvergedReasons[reason], "); raise -st_ksp_max_it or -st_ksp_gmres_restart");
      // SLEPc cannot free a solver that an error has left half way. So its cycle runs out, with solves that cost
      // little.
      check(KSPSetTolerances(ksp, 0, 0, PETSC_MAX_REAL, 1));
    });
  }

  Shell preconditioner_;
};

/// Lets GMRES work `effort` times as hard as its options say.
void raise_limits(KSP ksp, Index effort) {
  if (effort == 1) return;
  PetscReal rtol = 0, atol = 0, dtol = 0;
  PetscInt iterations = 0;
  check(KSPGetTolerances(ksp, &rtol, &atol, &dtol, &iterations));
  const Index raised = std::min<Index>(effort * iterations, std::numeric_limits<int>::max());
  check(KSPSetTolerances(ksp, rtol, atol, dtol, static_cast<PetscInt>(raised)));
  if (!has_type(ksp, KSPGMRES)) return;
  PetscInt restart = 0;
  check(KSPGMRESGetRestart(ksp, &restart));
  check(KSPGMRESSetRestart(ksp, static_cast<PetscInt>(effort * restart)));
}

/// Returns the residual of some Schur vectors of the present cycle, which the last row of SLEPc's small matrix holds.
/// SLEPc itself tests only the eigenvectors. Those of a double zero are nearly parallel, and converge long before the
/// plane that they span. In a Hermitian problem the two kinds are the same, and this returns 0.
double schur_residual(EPS eps, PetscInt first_column, PetscInt columns) {
  DS small = nullptr;
  check(EPSGetDS(eps, &small));
  if (!has_type(small, DSNHEP)) return 0;
  PetscInt last_row = 0, stride = 0;
  PetscScalar* entries = nullptr;
  check(DSGetDimensions(small, &last_row, nullptr, nullptr, nullptr));
  check(DSGetLeadingDimension(small, &stride));
  check(DSGetArray(small, DS_MAT_A, &entries));
  double residual = 0;
  for (PetscInt k = first_column; k < first_column + columns; ++k)
    residual = std::hypot(residual, entries[k * stride + last_row]);
  check(DSRestoreArray(small, DS_MAT_A, &entries));
  return residual;
}

/// Follows a run through SLEPc's callbacks, stops it, and collects its result.
class RunObserver {
 public:
  RunObserver(const KrylovRun& run, double tolerance, PetscInt vectors, const ShiftedSolves& solves)
      : run_(run), tolerance_(tolerance), vectors_(vectors), solves_(solves) {}

  void attach(EPS eps) {
    check(EPSSetEigenvalueComparison(eps, compare, this));
    check(EPSSetConvergenceTestFunction(eps, test_convergence, this, nullptr));
    check(EPSSetStoppingTestFunction(eps, test_stop, this, nullptr));
    check(EPSMonitorSet(eps, collect, this, nullptr));
  }

  KrylovResult result;

 private:
  static PetscErrorCode compare(PetscScalar a_real, PetscScalar a_imaginary, PetscScalar b_real,
                                PetscScalar b_imaginary, PetscInt* order, void* context) {
    const auto& rank = static_cast<RunObserver*>(context)->run_.rank;
    const double a = rank({a_real, a_imaginary});
    const double b = rank({b_real, b_imaginary});
    *order = static_cast<PetscInt>(a > b) - static_cast<PetscInt>(a < b);
    return PETSC_SUCCESS;
  }

  /// In each cycle SLEPc asks about the new values in their order. They are those of the transformed operator.
  static PetscErrorCode test_convergence(EPS eps, PetscScalar real, PetscScalar imaginary, PetscReal residual,
                                         PetscReal* error, void* context) {
    return guarded([&] { *error = static_cast<RunObserver*>(context)->judge(eps, {real, imaginary}, residual); });
  }

  /// Returns the error to report to SLEPc.
  double judge(EPS eps, Complex transformed, double residual) {
    const double size = std::max(std::abs(transformed), std::numeric_limits<double>::min());
    if (met_unconverged_) return std::max(residual / size, tolerance_);
    const PetscInt columns = transformed.imag() == 0 ? 1 : 2;
    const double error = std::max(residual, schur_residual(eps, converged_columns_, columns)) / size;
    RitzValue ritz{transformed, residual};
    if (!run_.function) ritz = {run_.shift + 1.0 / transformed, residual / std::norm(transformed)};
    if (error < tolerance_) {
      converged_.push_back(ritz.value);
      converged_columns_ += columns;
      return error;
    }
    met_unconverged_ = true;
    satisfied_ = run_.enough(converged_, ritz);
    if (satisfied_ || result.restarts + 1 < run_.most_restarts) return error;
    // In its last cycle SLEPc forms only the vectors that have converged, so this one is passed off as such.
    unconverged_columns_ = columns;
    return 0;
  }

  static PetscErrorCode test_stop(EPS /*eps*/, PetscInt /*cycles*/, PetscInt /*most_cycles*/, PetscInt converged,
                                  PetscInt /*wanted*/, EPSConvergedReason* reason, void* context) {
    RunObserver& self = *static_cast<RunObserver*>(context);
    ++self.result.restarts;
    const bool lacks_room = 2 * converged >= self.vectors_;
    *reason = EPS_CONVERGED_ITERATING;
    if (self.satisfied_ || lacks_room || !self.met_unconverged_) *reason = EPS_CONVERGED_USER;
    if (self.unconverged_columns_ > 0) *reason = EPS_DIVERGED_ITS;
    if (!self.solves_.failure.empty()) *reason = EPS_DIVERGED_BREAKDOWN;
    self.last_cycle_ = *reason != EPS_CONVERGED_ITERATING;
    self.met_unconverged_ = false;
    return PETSC_SUCCESS;
  }

  /// This monitor takes the Schur vectors. EPSGetInvariantSubspace cannot, because after a shift-and-invert EPSSolve
  /// overwrites them with eigenvectors, which are nearly parallel at a double zero.
  static PetscErrorCode collect(EPS eps, PetscInt /*cycles*/, PetscInt converged, PetscScalar* /*real*/,
                                PetscScalar* /*imaginary*/, PetscReal* /*errors*/, PetscInt /*estimates*/,
                                void* context) {
    return guarded([&] {
      RunObserver& self = *static_cast<RunObserver*>(context);
      if (!self.last_cycle_ || !self.solves_.failure.empty()) return;
      BV basis = nullptr;
      check(EPSGetBV(eps, &basis));
      const VecHandle hollow = self.solves_.matrix.make_hollow_vec();
      const auto column = [&](PetscInt k) {
        Field vector(self.run_.start.size());
        check(BVCopyVec(basis, k, Lending(hollow, vector.data())));
        return vector;
      };
      const PetscInt count = converged - self.unconverged_columns_;
      for (PetscInt k = 0; k < count; ++k) self.result.schur_vectors.push_back(column(k));
      if (self.unconverged_columns_ > 0) self.result.unconverged = column(count);
    });
  }

  const KrylovRun& run_;
  double tolerance_;
  PetscInt vectors_;
  const ShiftedSolves& solves_;
  std::vector<Complex> converged_;
  bool met_unconverged_ = false;
  bool satisfied_ = false;
  bool last_cycle_ = false;
  PetscInt converged_columns_ = 0;
  PetscInt unconverged_columns_ = 0;
};

/// Gives SLEPc copies of the start and of the subspace. SLEPc is built for real numbers, so it needs i times each
/// vector of a complex subspace as well.
void set_spaces(EPS eps, const Shell& shell, const InvariantSubspace& deflated, const Field& start) {
  const auto copy_of = [&](const Field& stack) {
    VecHandle vec = shell.make_vec();
    const Writing values(vec);
    std::copy(stack.begin(), stack.end(), static_cast<Complex*>(values));
    return vec;
  };
  std::vector<VecHandle> owned;
  for (const Field& vector : deflated.basis()) {
    owned.push_back(copy_of(vector));
    if (deflated.matrix().kind() != EigenOperator::Kind::complex_matrix) continue;
    owned.push_back(copy_of(vector));
    multiply_by_i(static_cast<Index>(vector.size()), Writing(owned.back()));
  }
  std::vector<Vec> constraints(owned.begin(), owned.end());
  if (!constraints.empty())
    check(EPSSetDeflationSpace(eps, static_cast<PetscInt>(constraints.size()), constraints.data()));
  const VecHandle first = copy_of(start);
  Vec initial = first;
  check(EPSSetInitialSpace(eps, 1, &initial));
}

}  // namespace

EigenOptions read_eigen_options(MPI_Comm comm) {
  check(SlepcInitializeNoArguments());
  EigenOptions chosen;
  EpsHandle eps;
  ST st = nullptr;
  check(EPSCreate(comm, eps.out()));
  check(EPSGetST(eps, &st));
  configure_solves(st, STSINVERT, 1, chosen.tolerance);
  check(EPSSetTolerances(eps, chosen.tolerance, static_cast<PetscInt>(chosen.most_restarts)));
  check(EPSSetDimensions(eps, 1, static_cast<PetscInt>(chosen.vectors), PETSC_DEFAULT));
  check(EPSSetFromOptions(eps));
  PetscInt restarts = 0, vectors = 0;
  check(EPSGetTolerances(eps, &chosen.tolerance, &restarts));
  check(EPSGetDimensions(eps, nullptr, &vectors, nullptr));
  chosen.most_restarts = restarts;
  chosen.vectors = vectors;
  if (vectors < fewest_vectors)
    throw bad_input("-eps_ncv ", vectors, " is too few vectors; give ", fewest_vectors, " or more");
  if (vectors > most_vectors)
    throw bad_input("-eps_ncv ", vectors, " is too many vectors; give ", most_vectors, " or fewer");
  auto dense_size = static_cast<PetscReal>(chosen.dense_size);
  check(PetscOptionsGetReal(nullptr, nullptr, "-eps_dense_size", &dense_size, nullptr));
  check(PetscOptionsGetReal(nullptr, nullptr, "-eps_detection_limit", &chosen.detection_limit, nullptr));
  // LAPACK counts the entries of a matrix in an int.
  chosen.dense_size = static_cast<Index>(std::min(dense_size, std::sqrt(std::numeric_limits<int>::max()) / 4));
  return chosen;
}

// Each run has a solver of its own, since a used one keeps the size and the order of its last run.
KrylovResult run_krylov_schur(const InvariantSubspace& deflated, const EigenOptions& options, const KrylovRun& run) {
  const EigenOperator& a = deflated.matrix();
  ShiftedSolves solves(a, run.shift);
  const Shell function(a.comm(), a.linear().size(), run.function);
  const Index room = a.dimension() - deflated.dimension() - 1;
  const auto vectors = static_cast<PetscInt>(std::min(run.effort * options.vectors, room));
  RunObserver observer(run, options.tolerance, vectors, solves);

  EpsHandle eps;
  ST st = nullptr;
  check(EPSCreate(a.comm(), eps.out()));
  check(EPSGetST(eps, &st));
  check(EPSSetOperators(eps, run.function ? function.matrix() : solves.matrix.matrix(), nullptr));
  check(EPSSetProblemType(eps, a.hermitian() ? EPS_HEP : EPS_NHEP));
  check(EPSSetTolerances(eps, options.tolerance, static_cast<PetscInt>(options.most_restarts)));
  check(EPSSetTarget(eps, run.shift));
  KSP ksp = configure_solves(st, run.function ? STSHIFT : STSINVERT, a.linear().all_points(), options.tolerance);
  check(STSetShift(st, run.shift));
  check(EPSSetFromOptions(eps));
  check(EPSSetDimensions(eps, 1, vectors, PETSC_DEFAULT));
  solves.serve(ksp);
  raise_limits(ksp, run.effort);
  observer.attach(eps);
  set_spaces(eps, solves.matrix, deflated, run.start);
  check(EPSSetUp(eps));
  if (!run.function) {
    // Where all rates are tiny, SLEPc has mistaken the deflated vectors for null vectors of A - shift.
    Mat shifted = nullptr;
    check(KSPGetOperators(ksp, &shifted, nullptr));
    check(MatSetNullSpace(shifted, nullptr));
    check(KSPSetErrorIfNotConverged(ksp, PETSC_FALSE));
  }
  check(EPSSolve(eps));

  observer.result.counts = solves.counts;
  observer.result.failure = solves.failure;
  return std::move(observer.result);
}

struct CayleyTransform::Objects {
  Objects(const EigenOperator& a, double shift)
      : solves(a, shift), in(solves.matrix.make_hollow_vec()), out(solves.matrix.make_hollow_vec()) {}

  ShiftedSolves solves;
  VecHandle in, out;
  StHandle st;
  KSP ksp = nullptr;
};

CayleyTransform::CayleyTransform(const EigenOperator& a, double shift) : objects_(std::make_unique<Objects>(a, shift)) {
  Objects& own = *objects_;
  Mat matrix = own.solves.matrix.matrix();
  check(STCreate(a.comm(), own.st.out()));
  check(STSetMatrices(own.st, 1, &matrix));
  own.ksp = configure_solves(own.st, STCAYLEY, a.linear().all_points(), EigenOptions().tolerance);
  check(STSetShift(own.st, shift));
  check(STCayleySetAntishift(own.st, shift));
  check(STSetTransform(own.st, PETSC_TRUE));
  check(STSetFromOptions(own.st));
  own.solves.serve(own.ksp);
  check(STSetUp(own.st));
  check(KSPSetErrorIfNotConverged(own.ksp, PETSC_FALSE));
}

SolveCounts CayleyTransform::apply(const Complex* in, Complex* out, double tolerance) {
  Objects& own = *objects_;
  PetscReal atol = 0, dtol = 0;
  PetscInt iterations = 0;
  check(KSPGetTolerances(own.ksp, nullptr, &atol, &dtol, &iterations));
  check(KSPSetTolerances(own.ksp, solve_tolerance(tolerance), atol, dtol, iterations));
  own.solves.counts = {};
  check(STApply(own.st, Lending(own.in, in), Lending(own.out, out)));
  if (!own.solves.failure.empty()) throw solve_failed(own.solves.failure);
  return own.solves.counts;
}

#else

namespace {

Error slepc_is_missing() {
  return bad_input("-stability and -modes need SLEPc, and this fnls was built without it; install the SLEPc of your ",
                   "PETSc, set SLEPC_DIR, and build again");
}

}  // namespace

EigenOptions read_eigen_options(MPI_Comm /*comm*/) { throw slepc_is_missing(); }

KrylovResult run_krylov_schur(const InvariantSubspace& /*deflated*/, const EigenOptions& /*options*/,
                              const KrylovRun& /*run*/) {
  throw slepc_is_missing();
}

struct CayleyTransform::Objects {};

CayleyTransform::CayleyTransform(const EigenOperator& /*a*/, double /*shift*/) { throw slepc_is_missing(); }

SolveCounts CayleyTransform::apply(const Complex* /*in*/, Complex* /*out*/, double /*tolerance*/) {
  throw slepc_is_missing();
}

#endif

CayleyTransform::~CayleyTransform() = default;

}  // namespace fnls
