"""Runs fnls and fnls-sweep on one rank under the paper's protocol, and keeps what they find."""
import os
import platform
import re
import shlex
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Sequence

import h5py
import numpy as np

from .cache import Arrays, Cache

RUN_FILES = Path(__file__).resolve().parents[1]
ROOT = RUN_FILES.parents[1]
SECONDS_OF_REPEATS = 0.4


class RunFailed(Exception):
    pass


@dataclass(frozen=True)
class Problem:
    kind: str  # single or coupled
    alpha: float
    points: int

    @property
    def components(self) -> str:
        return "u" if self.kind == "single" else "uv"

    def run_files(self) -> list[Path]:
        return [RUN_FILES / f"{self.kind}.options", RUN_FILES / "protocol.options"]

    def arguments(self) -> list[str]:
        files = [word for path in self.run_files() for word in ("-options_file", str(path))]
        return files + ["-alpha", str(self.alpha), "-grid", str(self.points)]

    def identity(self) -> object:
        """Returns all that defines the problem, for the cache. The run files' paths and comments do not count."""
        return [self.alpha, self.points, [re.sub("#.*", "", path.read_text()).split() for path in self.run_files()]]


def built_folder() -> Path:
    folder = os.environ.get("FNLS_BUILD")
    if folder:
        return Path(folder).resolve()
    build = subprocess.run([ROOT / "tools" / "build.sh"], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    if build.returncode != 0:
        raise RunFailed(f"tools/build.sh failed:\n{build.stdout}")
    return ROOT / "build"


def processor() -> str:
    listing = Path("/proc/cpuinfo")
    name = re.search(r"model name\s*: (.*)", listing.read_text()) if listing.exists() else None
    return name[1] if name else platform.machine()


class Programs:
    def __init__(self, build: Path, cache: Cache) -> None:
        self.build = build
        self.cache = cache

    def sweep(self, problem: Problem, lines: Sequence[str], timed: bool = False) -> Arrays:
        """Solves the systems of time level 2 for each line of solver options.

        Returns `iterations` by line and component, which are infinite for no convergence, `seconds` by line, and the
        `processor`. Timed sweeps have a cache folder of their own.
        """
        def compute() -> Arrays:
            repeats = ["-sweep_seconds", str(SECONDS_OF_REPEATS)] if timed else []
            rows = np.loadtxt(self._launch("fnls-sweep", problem.arguments() + repeats, lines).splitlines(), ndmin=2)
            return {"iterations": rows[:, :-1], "seconds": rows[:, -1], "processor": np.array(processor())}

        return self.cache.fetch("timings" if timed else "sweeps", [problem.identity(), lines], compute)

    def run(self, problem: Problem, options: str, datasets: Sequence[str]) -> Arrays:
        """Runs fnls, and returns these datasets of its output file, each under the last part of its path."""
        def compute() -> Arrays:
            with tempfile.TemporaryDirectory() as folder:
                output = f"{folder}/run.h5"
                self._launch("fnls", problem.arguments() + options.split() + ["-output", output])
                with h5py.File(output) as file:
                    return {Path(name).name: file[name][()] for name in datasets}

        return self.cache.fetch("runs", [problem.identity(), options, datasets], compute)

    def _launch(self, program: str, arguments: list[str], lines: Sequence[str] = ()) -> str:
        path = self.build / program
        if not path.exists():
            raise RunFailed(f"{path} is missing; build it with tools/build.sh, or correct FNLS_BUILD")
        command = [str(ROOT / "tools" / "launch.sh"), "1", str(path), *arguments]
        done = subprocess.run(command, input="\n".join(lines), capture_output=True, text=True)
        if done.returncode != 0:
            raise RunFailed(f"exit code {done.returncode} from {shlex.join(command)}\n{done.stderr}")
        return done.stdout
