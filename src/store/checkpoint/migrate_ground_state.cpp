#include "store/checkpoint/migration.hpp"

namespace fnls {

SavedState migrate_ground_state(const OldState& old) { return old.as_saved(); }

}  // namespace fnls
