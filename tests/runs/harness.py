"""Running the program, and reading what it wrote."""
import contextlib
import os
import signal
import subprocess
from pathlib import Path

import h5py
import numpy as np

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("FNLS_BUILD", ROOT / "build")).resolve() / "fnls"
RESTART = "-restart fnls.checkpoint.h5"
# Open MPI starts and fails several times faster when it need not look for a network or for devices.
ENVIRONMENT = {"OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self,vader", "OMPI_MCA_ess_singleton_isolated": "1",
               "OMPI_MCA_odls_base_sigkill_timeout": "0", "HWLOC_PLUGINS_PATH": os.devnull,
               "HWLOC_COMPONENTS": "-linuxio", "OPENBLAS_NUM_THREADS": "1", **os.environ}


def command(*options, ranks=1):
    """An option is a string of words, or a list of them where a word holds spaces."""
    words = [str(word) for option in options for word in (option.split() if isinstance(option, str) else option)]
    launcher = [str(ROOT / "tools/launch.sh"), str(ranks)] if ranks > 1 else []
    return [*launcher, str(PROGRAM), *words]


def fnls(folder, *options, ranks=1, code=0, **arguments):
    """Runs in `folder`, checks the exit code, and returns all that was printed."""
    result = subprocess.run(command(*options, ranks=ranks), cwd=folder, env=ENVIRONMENT, stdin=subprocess.DEVNULL,
                            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace",
                            timeout=600, **arguments)
    assert result.returncode == code, result.stdout
    return result.stdout


def start(folder, *options, ranks=1):
    """In the background, in a session of its own."""
    return subprocess.Popen(command(*options, ranks=ranks), cwd=folder, env=ENVIRONMENT, stdin=subprocess.DEVNULL,
                            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, start_new_session=True)


def run_in_shortest_jobs(folder, options, ranks=(1,)):
    """Runs a chain of jobs that each do one piece of work, and returns what each has printed."""
    printed = [fnls(folder, options, "-max_walltime 1e-6", code=85)]
    for job in range(1, 150):
        process = start(folder, RESTART, "-max_walltime 1e-6", ranks=ranks[job % len(ranks)])
        printed.append(process.communicate()[0])
        if process.returncode == 0:
            return printed
        assert process.returncode == 85, printed[-1]
    raise AssertionError("the chain does not get on")


def in_session(leader):
    pids = []
    for entry in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            state, _, _, session = (entry / "stat").read_text().rpartition(")")[2].split()[:4]
            pids += [int(entry.name)] * (int(session) == leader and state != "Z")
    return pids


def kill_all(process):
    while pids := in_session(process.pid):
        for pid in reversed(pids):
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
    process.communicate()


class Output(dict):
    """Every dataset of a file by its path, with the root attributes and what the run printed."""

    def __init__(self, path, printed=""):
        with h5py.File(path, "r") as file:
            file.visititems(lambda name, item: self.update({name: item[()]} if isinstance(item, h5py.Dataset) else {}))
            self.attrs = dict(file.attrs)
        self.printed = printed

    def fields(self, snapshot=-1):
        names = ["u", "v", *(f"u{number}" for number in range(3, 17))]
        return np.array([self[name][snapshot].view(complex)[..., 0] for name in names if name in self])

    def drift(self, name):
        values = self["diagnostics/" + name]
        return abs(values / values[0] - 1).max()


def solve(folder, *options, ranks=1):
    printed = fnls(folder, "-overwrite", *options, ranks=ranks)
    return Output(Path(folder) / "fnls.h5", printed)


def assert_one_error(printed, *words):
    errors = [line for line in printed.splitlines() if line.startswith("fnls: error:")]
    assert len(errors) == 1, printed
    assert "PETSC ERROR" not in printed, printed
    assert "HDF5-DIAG" not in printed, printed
    assert all(word in errors[0] for word in words), errors[0]


def assert_same_run(output, expected, tolerance=0):
    """Every dataset but those that differ between any two runs. With a tolerance, iteration counts may differ too."""
    assert output.keys() == expected.keys()
    skipped = {"run_id", "diagnostics/seconds"} | ({"diagnostics/iterations"} if tolerance else set())
    for name in expected.keys() - skipped:
        assert output[name].shape == expected[name].shape, name
        assert abs(output[name] - expected[name]).max(initial=0) <= tolerance, name
