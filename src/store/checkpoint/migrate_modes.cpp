#include "store/checkpoint/migration.hpp"

namespace fnls {

/// The old checkpoint held nothing of the search, which begins anew.
SavedState migrate_modes(const OldState& /*old*/) { return {}; }

}  // namespace fnls
