#include "store/checkpoint/migration.hpp"

namespace fnls {

SavedState migrate_time_run(const OldState& old) { return old.as_saved(); }

}  // namespace fnls
