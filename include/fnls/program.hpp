#pragma once

#include <functional>

#include "fnls/problem.hpp"

namespace fnls {

/// Does all that the program `fnls` does with this command line, and returns its exit code. It starts and ends MPI and
/// PETSc and catches the stop signals, so it is the whole of a main().
///
/// `extend` may add to the equation that the options describe, for example a SourceTerm. It is called on every rank,
/// after PETSc has started, so it can also register a preconditioner. A scheme must be registered before the call.
int run_program(int argc, char** argv, const std::function<void(Problem&)>& extend = {});

}  // namespace fnls
