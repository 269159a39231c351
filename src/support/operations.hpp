#pragma once

#include "support/errors.hpp"

namespace fnls {

/// Calls MatShellSetOperation or VecSetOperation, whose type for a function differs between versions of PETSc.
template <class Object, class Name, class AnyFunction, class Function>
void set_operation(PetscErrorCode (*set)(Object, Name, AnyFunction), Object object, Name name, Function* function) {
  check(set(object, name, reinterpret_cast<AnyFunction>(function)));
}

}  // namespace fnls
