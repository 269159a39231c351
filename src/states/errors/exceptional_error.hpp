#pragma once

#include "states/eigen/exceptional_search.hpp"
#include "states/eigen/modes.hpp"
#include "states/errors/defect.hpp"

namespace fnls {

/// Collective. Estimates how far the grid and the box move an exceptional point, in p. `modes` are those of the probe
/// that holds the meeting's parents.
ErrorParts error_of_meeting(const Linearisation& linear, const Modes& modes, const LevelMeeting& meeting);

}  // namespace fnls
