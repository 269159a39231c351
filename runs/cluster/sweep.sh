#!/usr/bin/env bash
# Usage: sweep.sh JOB_SCRIPT TABLE
# Submits a job array with one run for each line of options in TABLE. JOB_SCRIPT is a copy of slurm.sh or pbs.sh.
# The Nth run's options and results are TABLE.runs/N.options and TABLE.runs/N.h5.
set -euo pipefail

refuse() {
  echo "sweep.sh: $*" >&2
  exit 2
}

[[ $# == 2 && -f $1 && -f $2 ]] || refuse "give two files: sweep.sh JOB_SCRIPT TABLE"
job_script=$1 table=$2 folder=$2.runs
mapfile -t runs < <(grep -Ev '^[[:space:]]*(#|$)' "$table")
count=${#runs[@]}
((count >= 2)) || refuse "an array needs two or more lines of options, and '$table' has $count"

if grep -q '^#SBATCH' "$job_script"; then
  submit=(sbatch "--array=1-$count" "--output=$folder/%a.log" "$job_script" "$folder")
elif grep -q '^#PBS' "$job_script"; then
  submit=(env "FNLS_RUN=$folder" qsub -J "1-$count" -v FNLS_RUN "$job_script")
else
  refuse "'$job_script' has no #SBATCH or #PBS lines; give a copy of slurm.sh or pbs.sh"
fi

mkdir -p "$folder"
for ((n = 1; n <= count; n++)); do
  file=$folder/$n.options options=${runs[n - 1]}
  if [[ -e $folder/$n.h5 && $(<"$file") != "$options" ]]; then
    refuse "$folder/$n.h5 was run with other options than '$options'; remove its files, or add new lines at the end"
  fi
  printf '%s\n' "$options" >"$file"
done
"${submit[@]}"
