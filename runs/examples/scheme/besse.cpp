// Besse's relaxation scheme for the program fnls: -dll_append libbesse.so -ts_type besse.
// W lives at the half steps, where (W⁺ + W⁻) / 2 = W(u). So each step is one of Crank-Nicolson for a linear equation.
#include <petscsys.h>

#include <fnls/scheme.hpp>

namespace {

using fnls::Complex;

void advance(fnls::TimeStep& step) {
  Complex* present_w = step.work(0);
  // Each component's W depends on all fields, so all are relaxed before any field moves.
  for (int c = 0; c < step.components(); ++c) {
    Complex* w = step.kept(c, 0);
    step.local_term(c, step.time(), present_w);
    for (fnls::Index j = 0; j < step.size(); ++j) w[j] = step.number() == 0 ? present_w[j] : 2.0 * present_w[j] - w[j];
  }
  // The mean m of the old and the new field solves (i - τ(K + W) / 2) m = i u + τS / 2.
  Complex* right_side = step.work(0);
  Complex* mean = step.work(1);
  for (int c = 0; c < step.components(); ++c) {
    Complex* u = step.field(c);
    for (fnls::Index j = 0; j < step.size(); ++j) {
      right_side[j] = Complex(0, 1) * u[j];
      mean[j] = u[j];
    }
    step.add_sources(c, step.time() + step.length() / 2, step.length() / 2, right_side);
    step.solve(c, 0.5, step.kept(c, 0), right_side, mean);
    for (fnls::Index j = 0; j < step.size(); ++j) u[j] = 2.0 * mean[j] - u[j];
  }
}

}  // namespace

// PETSc calls the function that is named after the library.
extern "C" PetscErrorCode PetscDLLibraryRegister_besse() {
  fnls::SchemeDefinition besse;
  besse.advance = advance;
  besse.order = 2;
  besse.weights = {0.5};
  besse.kept_arrays = 1;
  besse.work_arrays = 2;
  besse.sources = fnls::SchemeDefinition::Sources::forcing;
  fnls::register_scheme("besse", besse);
  return 0;
}
