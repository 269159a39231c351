#pragma once

#include <functional>

namespace fnls {

/// Chooses the factor 2^x by which a guess is scaled, for |x| ≤ `octaves`, and returns x. `misfit_at` gives the misfit
/// of the guess for any x.
///
/// The factor of least misfit is taken, unless one that is nearer to 1 fits about as well, or fits well in its own
/// right. So where two amplitudes fit, the guess's own decides. Misfits that differ by less than `indifference` count
/// as equal.
double best_octave(const std::function<double(double)>& misfit_at, int octaves, double indifference);

}  // namespace fnls
