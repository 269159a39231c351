"""XMDS2 on a periodic problem. It compiles a program for each setting."""
import hashlib
import os
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path
from string import Template

import h5py

from reporting.manual import ROOT

from .measure import Fields

TEMPLATE = Path(__file__).parent.parent / "race.xmds"
# XMDS2's methods with fixed and with adaptive steps, each with the power of the effort by which its error falls.
FIXED = {"RK4": 4, "RK9": 9}
ADAPTIVE = {"ARK45": 1, "ARK89": 1}


@dataclass(frozen=True)
class Problem:
    """One component on a cube about the origin. `u0` reads the same in C and in fnls."""
    grid: str
    half_width: float
    alpha: float
    rho: float
    u0: str
    time: float


def store() -> Path:
    """Returns the folder in which a race keeps what later ones can reuse."""
    folder = Path(os.environ["FNLS_BUILD"]).resolve() / "race"
    folder.mkdir(exist_ok=True)
    return folder


class Program:
    """A compiled XMDS2 program.

    `effort` is the number of steps, or one over an adaptive method's tolerance. `cores` is empty for one core, and
    "OpenMP" or "MPI" for two.
    """

    def __init__(self, problem: Problem, algorithm: str, effort: float, cores: str = "") -> None:
        self._mpi = cores == "MPI"
        sizes = problem.grid.split(",")
        axes = "xyz"[:len(sizes)]
        width = problem.half_width
        square = "+".join(f"k{axis}*k{axis}" for axis in axes)
        operators = (f'<operators><integration_vectors>field</integration_vectors><operator kind="ip" '
                     f'constant="{"yes" if algorithm in FIXED else "no"}" type="imaginary">'
                     f"<operator_names>K</operator_names><![CDATA[ K = -i*pow({square}, {problem.alpha / 2}); ]]>"
                     f"</operator><![CDATA[ du_dt = K[u] + i*({problem.rho}*mod2(u))*u; ]]></operators>")
        script = Template(TEMPLATE.read_text(encoding="utf-8")).substitute(
            threads=2 if cores == "OpenMP" else 1, openmp='<openmp threads="2"/>' if cores == "OpenMP" else "",
            driver='<driver name="distributed-mpi"/>' if self._mpi else "", u0=problem.u0, time=problem.time,
            dimensions="".join(f'<dimension name="{axis}" lattice="{size}" domain="({-width}, {width})"/>'
                               for axis, size in zip(axes, sizes)),
            axes=" ".join(axes), no_axes=" ".join(f"{axis}(0)" for axis in axes), algorithm=algorithm,
            control=f'steps="{effort:.0f}"' if algorithm in FIXED else f'tolerance="{1 / effort:.3e}" steps="20"',
            operators=operators)
        self._folder = store() / hashlib.sha256(script.encode()).hexdigest()
        if not (self._folder / "race").exists():
            self._folder.mkdir(exist_ok=True)
            (self._folder / "race.xmds").write_text(script, encoding="utf-8")
            self._call(["xmds2", "race.xmds"])

    def _call(self, command: list[str]) -> str:
        environment = {name: value for name, value in os.environ.items() if name != "OMP_NUM_THREADS"}
        return subprocess.run(command, cwd=self._folder, env=environment, check=True, capture_output=True,
                              text=True).stdout

    def run(self) -> tuple[float, Fields]:
        """Returns the seconds of the integration, and the last field."""
        printed = self._call([str(ROOT / "tools" / "launch.sh"), "2", "./race"] if self._mpi else ["./race"])
        with h5py.File(self._folder / "last.h5") as file:
            field = file["1/uR"][:] + 1j * file["1/uI"][:]
        (self._folder / "last.h5").unlink()
        return max(map(float, re.findall(r"stepping (\S+)", printed))), field
