#!/usr/bin/env bash
# Prints the iterations of GMRES, a solve, with DNCB and with the new preconditioner. Each solves the paper's systems
# from zero. ALPHAS and SIZES in the environment replace the lists.
# Usage: counts.sh LIBRARY COMMAND...      for example: counts.sh build/libtrapezoid.so mpirun -n 3 fnls
set -euo pipefail
library=$1
shift
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

printf '%5s %6s %6s %10s\n' alpha M dncb trapezoid
for alpha in ${ALPHAS:-1.1 1.5 1.9}; do
  for size in ${SIZES:-800 3200 12800}; do
    counts=()
    for name in dncb trapezoid; do
      printed=$("$@" -dll_append "$library" -pc_type "$name" -alpha "$alpha" -grid "$size" -ts_max_steps 2 \
        -ksp_initial_guess_nonzero false -ksp_rtol 1e-6 -ksp_converged_reason -output "$scratch/run.h5" -overwrite)
      counts+=("$(awk '/Linear solve converged/ { sum += $NF; ++solves } END { print sum / solves }' <<<"$printed")")
    done
    printf '%5s %6s %6s %10s\n' "$alpha" "$size" "${counts[@]}"
  done
done
