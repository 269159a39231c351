#!/usr/bin/env bash
# Shows the order of the new scheme by halving the step. A source makes the solution a known one, whose density varies.
# Usage: order.sh LIBRARY COMMAND...      for example: order.sh build/libbesse.so mpirun -n 2 fnls
set -euo pipefail
library=$1
shift
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# This is the fractional Laplacian of exp(-x²).
laplacian='2^alpha*gamma((1+alpha)/2)/sqrt(pi)*hyp1f1((1+alpha)/2,1/2,-x^2)'
"$@" -dll_append "$library" -ts_type besse -alpha 1.5 -rho 1 -domain -8,8 -grid 63 -space_order spectral \
  -exact '(1+t)*exp(-i*t-x^2)' \
  -source "exp(-i*t)*((1+t+i)*exp(-x^2)+rho*(1+t)^3*exp(-3*x^2)-(1+t)*$laplacian)" \
  -ts_dt 0.04 -ts_max_time 0.8 -convergence time -output "$scratch/run.h5"
