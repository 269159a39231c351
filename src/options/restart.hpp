// What -restart takes over from its checkpoint, and what it refuses to change.
#pragma once

#include "settings/settings.hpp"

namespace fnls {

/// Collective. With -restart, reads the checkpoint's header, and appends the options that it carries over to `given`.
std::optional<Restart> begin_restart(MPI_Comm comm, std::vector<Option>& given);

/// Collective. Whether a restart with this output file goes on in the checkpoint's own, rather than in a new one.
/// Throws bad_input if it should, but the file is missing.
bool resumes_output(MPI_Comm comm, const CheckpointHeader& header, const std::string& output);

/// Throws bad_input unless the checkpoint's run took the same parts from C++ code as this one. See `in_code_option`.
void check_parts_in_code(const Restart& restart, const std::string& parts);

/// Throws bad_input, naming the option, if the settings contradict their checkpoint.
void check_restart(const Settings& settings);

/// Throws bad_input if the run goes on with a method from a library of -dll_append that has not been loaded again. A
/// checkpoint is data, so it never loads code by itself. `given` includes the options that it carries over.
void check_libraries(const Restart& restart, const std::vector<Option>& given);

}  // namespace fnls
