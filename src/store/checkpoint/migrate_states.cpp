#include "store/checkpoint/migration.hpp"

namespace fnls {

SavedState migrate_newton(const OldState& old) {
  SavedState state;
  state.fields["guess"] = old.stack(0);
  return state;
}

SavedState migrate_family(const OldState& old) {
  SavedState state = old.as_saved();
  state.values["last_step"] = static_cast<double>(old.header.step);
  return state;
}

}  // namespace fnls
