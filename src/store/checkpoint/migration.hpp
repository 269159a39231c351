// Brings the checkpoints of versions 1.0 and 1.1 into today's layout. Only these files know the old one.
#pragma once

#include "store/checkpoint/old_state.hpp"

namespace fnls {

bool has_old_layout(const Hdf5File& file);
/// Finds the task, the components, the time and the right to replace the output, which the old layout only implies.
void complete_old_header(const Hdf5File& file, CheckpointHeader& header);
/// Returns what the header's task would save today. `saved` is what read_saved_state() finds in the file.
SavedState migrate_old_state(const Hdf5File& file, const CheckpointHeader& header, SavedState saved);

// Each task's own part of migrate_old_state(). All throw bad_input if an entry is missing that the release always
// wrote.

SavedState migrate_time_run(const OldState& old);
SavedState migrate_ground_state(const OldState& old);
SavedState migrate_newton(const OldState& old);
SavedState migrate_family(const OldState& old);
SavedState migrate_modes(const OldState& old);

}  // namespace fnls
