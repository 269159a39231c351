"""Reading and killing scans."""
import random
import re
import time

import h5py

from harness import Output, kill_all, start

RESTART = "-restart fnls.checkpoint.h5"


def run_of(folder, number):
    """Reads the run's file by the scan's link to it."""
    with h5py.File(folder / "fnls.h5") as scan:
        return Output(scan[f"runs/{number}"].file.filename)


def exit_codes(folder):
    return Output(folder / "fnls.h5")["scan/exit_code"].tolist()


def finished(printed):
    return [int(number) for number in re.findall(r"run (\d+) \(.*\) done", printed)]


def kill_twice(folder, options, seed):
    """Kills a job soon after one of its runs, and the next one at any moment of its start.

    Returns the runs that they have reported as done, each with the time at which its file was last changed.
    """
    chance, done = random.Random(seed), {}
    first = options + chance.choice(["", " -checkpoint_interval 5", " -checkpoint_walltime 1e-3"])
    for words, cue, lines in ((first, "  run", chance.randint(1, 4)), (RESTART, "fnls", 1)):
        process = start(folder, words, ranks=2 - seed % 2)
        printed = ""
        while len(re.findall(f"^{cue}", printed, re.M)) < lines:
            printed += next(process.stdout)
        time.sleep(chance.uniform(0, 0.05))
        kill_all(process)
        assert not done.keys() & finished(printed)
        paths = {number: folder / f"fnls.runs/{number}.h5" for number in finished(printed)}
        done |= {number: path.exists() and path.stat().st_mtime_ns for number, path in paths.items()}
    return done
