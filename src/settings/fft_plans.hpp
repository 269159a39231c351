// How much effort goes into FFTW's plans, and the file that keeps them. Everything here is collective.
#pragma once

#include "settings/settings.hpp"

namespace fnls {

/// Returns the effort that -fft_plan asks for, or else the one that pays for this run.
PlanEffort choose_effort(MPI_Comm comm, const Settings& settings, const TimeProblem& run);

/// Reads the file of -fft_wisdom, or checks that it can be made. A file that holds anything else is refused.
void load_wisdom(MPI_Comm comm, const Settings& settings);
/// Writes the file of -fft_wisdom. Call it after the last transform has been planned.
void save_wisdom(MPI_Comm comm, const Settings& settings);

}  // namespace fnls
