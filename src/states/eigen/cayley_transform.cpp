#include "states/eigen/cayley_transform.hpp"

#ifdef FNLS_WITH_SLEPC
#include <slepcst.h>
#endif

#include "states/eigen/eigen_options.hpp"

namespace fnls {

#ifdef FNLS_WITH_SLEPC

struct CayleyTransform::Objects {
  Objects(const EigenOperator& a, double shift)
      : solves(a, shift), in(solves.matrix.make_hollow_vec()), out(solves.matrix.make_hollow_vec()) {}

  ShiftedSolves solves;
  VecHandle in, out;
  Handle<ST, STDestroy> st;
  KSP ksp = nullptr;
};

CayleyTransform::CayleyTransform(const EigenOperator& a, double shift) : objects_(std::make_unique<Objects>(a, shift)) {
  Objects& own = *objects_;
  Mat matrix = own.solves.matrix.matrix();
  check(STCreate(a.comm(), own.st.out()));
  check(STSetMatrices(own.st, 1, &matrix));
  check(STSetType(own.st, STCAYLEY));
  check(STSetMatMode(own.st, ST_MATMODE_SHELL));
  check(STGetKSP(own.st, &own.ksp));
  ShiftedSolves::set_defaults(own.ksp, a.linear().all_points(), EigenOptions().tolerance);
  check(STSetShift(own.st, shift));
  check(STCayleySetAntishift(own.st, shift));
  check(STSetTransform(own.st, PETSC_TRUE));
  check(STSetFromOptions(own.st));
  own.solves.serve(own.ksp, 1);
  check(STSetUp(own.st));
  check(KSPSetErrorIfNotConverged(own.ksp, PETSC_FALSE));
}

SolveCounts CayleyTransform::apply(const Complex* in, Complex* out, double tolerance) {
  Objects& own = *objects_;
  ShiftedSolves::set_tolerance(own.ksp, tolerance);
  own.solves.counts = {};
  check(STApply(own.st, Lending(own.in, in), Lending(own.out, out)));
  if (!own.solves.failure.empty()) throw solve_failed(own.solves.failure);
  return own.solves.counts;
}

#else

struct CayleyTransform::Objects {};

CayleyTransform::CayleyTransform(const EigenOperator& /*a*/, double /*shift*/) { throw slepc_is_missing(); }

SolveCounts CayleyTransform::apply(const Complex* /*in*/, Complex* /*out*/, double /*tolerance*/) {
  throw slepc_is_missing();
}

#endif

CayleyTransform::~CayleyTransform() = default;

}  // namespace fnls
