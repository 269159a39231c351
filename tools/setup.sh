#!/usr/bin/env bash
# Usage: setup.sh [tests] [paraview] [lint] [bench]
# Installs from apt what building and plotting need, and what the named groups need. It looks for the programs, modules
# and libraries themselves, so it installs nothing where cluster modules or PETSC_DIR provide them.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)

# Each entry is what to look for, and the package that has it.
programs=("${CC:-cc}:build-essential" "${CXX:-c++}:build-essential" make:build-essential cmake:cmake
  pkg-config:pkg-config)
modules=(h5py:python3-h5py matplotlib:python3-matplotlib PIL:python3-pil)
tests=OFF
for group in "$@"; do
  case $group in
    tests)
      tests=ON
      programs+=(ip:iproute2 h5repack:hdf5-tools) # for tools/two_hosts.sh, and to rewrite a file as users do
      modules+=(pytest:python3-pytest scipy:python3-scipy pandas:python3-pandas xarray:python3-xarray
        netCDF4:python3-netcdf4 h5netcdf:python3-h5netcdf hdf5storage:python3-hdf5storage)
      ;;
    paraview) modules+=(paraview:python3-paraview) ;;
    lint)
      programs+=(clang-format:clang-format clang-tidy:clang-tidy flake8:flake8 mypy:mypy shellcheck:shellcheck
        dpkg-shlibdeps:dpkg-dev file:file git:git)
      modules+=(pip:python3-pip setuptools:python3-setuptools wheel:python3-wheel xarray:python3-xarray)
      ;;
    bench)
      programs+=(ip:iproute2 xmds2:xmds2)
      modules+=(scipy:python3-scipy)
      ;;
    *)
      echo "setup.sh: there is no group '$group'; choose from tests, paraview, lint and bench" >&2
      exit 2
      ;;
  esac
done

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# The missing_* functions print packages, and leave any explanation in $scratch/why.

missing_programs() {
  for entry in "${programs[@]}"; do
    PATH=$PATH:/usr/sbin command -v "${entry%%[ :]*}" >/dev/null || echo "${entry##*:}"
  done
}

# The build's own search decides. A fault that no package mends, such as a wrong PETSC_DIR, ends the script.
missing_libraries() {
  rm -rf "$scratch/probe"
  if cmake -S "$root/cmake/probe" -B "$scratch/probe" -DFNLS_TESTS=$tests >/dev/null 2>"$scratch/why"; then return; fi
  if [[ ! -s $scratch/probe/missing-packages.txt ]]; then
    cat "$scratch/why" >&2
    return 1
  fi
  cat "$scratch/probe/missing-packages.txt"
}

# All of them or none, since one Python must have every module.
missing_modules() {
  local probe='import importlib.util as u, sys
lacking = [name for name in sys.argv[1:] if not u.find_spec(name)]
sys.exit(f"{sys.executable} lacks {lacking}; FNLS_PYTHON can name another Python." if lacking else 0)'
  "$root/tools/python.sh" -c "$probe" "${modules[@]%:*}" 2>"$scratch/why" || printf '%s\n' "${modules[@]#*:}"
}

give_up() {
  cat "$scratch/why" >&2
  echo "setup.sh: $*" >&2
  exit 1
}

updated=false
install_packages() {
  local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=300)
  command -v apt-get >/dev/null || give_up "there is no apt-get here; provide the equivalents of: $*"
  if [[ $(id -u) != 0 ]]; then
    command -v sudo >/dev/null || give_up "there is no sudo here; have root run: apt-get install $*"
    apt=(sudo "${apt[@]}")
  fi
  echo "setup.sh: installing $*"
  # One unreachable source fails the update, though the others may have every package.
  $updated || "${apt[@]}" update || echo "setup.sh: apt-get update failed; going on with the lists at hand" >&2
  updated=true
  "${apt[@]}" install -y --no-install-recommends --no-upgrade "$@" || give_up "could not install: $*"
}

for find_missing in missing_programs missing_libraries missing_modules; do
  : >"$scratch/why"
  missing=$($find_missing | sort -u)
  [[ -n $missing ]] || continue
  mapfile -t packages <<<"$missing"
  install_packages "${packages[@]}"
  missing=$($find_missing)
  [[ -z $missing ]] || give_up "installing ${packages[*]} did not provide what is needed"
done
if [[ -s $scratch/probe/optional-packages.txt ]]; then
  : >"$scratch/why"
  (install_packages "$(cat "$scratch/probe/optional-packages.txt")") ||
    echo "setup.sh: going on without SLEPc, which only -stability and -modes need" >&2
  updated=true
fi
$updated || echo "setup.sh: nothing to install"
