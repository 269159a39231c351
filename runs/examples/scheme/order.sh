#!/usr/bin/env bash
# Shows the order of the new scheme on a moving pulse, by halving the step.
# Usage: order.sh LIBRARY COMMAND...      for example: order.sh build/libbesse.so mpirun -n 2 fnls
set -euo pipefail
library=$1
shift
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

"$@" -dll_append "$library" -ts_type besse -alpha 1.5 -rho 2 -u0 'sech(x)*exp(i*x)' -grid 256 -ts_dt 0.02 \
  -ts_max_time 0.4 -convergence time,4 -output "$scratch/run.h5"
