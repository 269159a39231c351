#!/usr/bin/env bash
# Runs the first Python that has h5py and matplotlib. Debian's packages belong to the system's python3, which may not
# be the first on PATH. FNLS_PYTHON overrides the search.
set -euo pipefail
probe='import importlib.util as u, sys; sys.exit(not (u.find_spec("h5py") and u.find_spec("matplotlib")))'
for python in ${FNLS_PYTHON:-python3 /usr/bin/python3}; do
  if "$python" -c "$probe" 2>/dev/null; then exec "$python" "$@"; fi
done
echo "No Python with h5py and matplotlib was found; run tools/setup.sh, or set FNLS_PYTHON." >&2
exit 1
