#include "store/checkpoint/migration.hpp"

namespace fnls {

/// The old checkpoint held nothing of the search, which therefore begins anew, with the floor of the spectrum.
SavedState migrate_modes(const OldState& /*old*/) {
  SavedState state;
  state.values["has_floor"] = Index{0};
  return state;
}

}  // namespace fnls
