#pragma once

#include <string>
#include <vector>

#include "fnls/preconditioner.hpp"

namespace fnls {

/// Registers fnls's own preconditioners with PETSc; harmless to repeat.
void register_built_in_preconditioners();

/// What -pc_type accepts of ours: the built-in ones, a program's own, and "lu".
std::vector<std::string> preconditioner_names();

/// PCSetType, except that "lu" is our dense elimination: PETSc's own cannot factor a MatShell.
void set_preconditioner(PC pc, const std::string& name);

/// The name that a PC was chosen by.
std::string preconditioner_name(PC pc);

}  // namespace fnls
