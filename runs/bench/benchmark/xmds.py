"""XMDS2 on the moving soliton, where it is installed."""
import shutil
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Iterator, Sequence

import h5py
import numpy as np
from numpy.typing import NDArray

from .measure import Fields

SCRIPT = Path(__file__).parent.parent / "soliton.xmds"
REPEATS = 50  # its own clock has a resolution of 10 ms, and its start takes longer than its steps


def seconds_of(folder: str, points: int) -> float:
    begun = time.perf_counter()
    subprocess.run(["./soliton", "--points", str(points)], cwd=folder, check=True, capture_output=True, text=True)
    return time.perf_counter() - begun


def compile_for(folder: str, steps: int, interval: int) -> None:
    script = SCRIPT.read_text(encoding="utf-8").replace("INTERVAL", str(interval)).replace("STEPS", str(steps))
    (Path(folder) / SCRIPT.name).write_text(script, encoding="utf-8")
    subprocess.run(["xmds2", SCRIPT.name], cwd=folder, check=True, capture_output=True, text=True)


def runs(sizes: Sequence[tuple[int, int]]) -> Iterator[tuple[int, int, float, NDArray[np.float64], Fields]]:
    """Points, steps, stepping time, x and u. The time is what a much longer run adds, scaled back."""
    if not shutil.which("xmds2"):
        return
    with tempfile.TemporaryDirectory() as folder:
        for points, steps in sizes:
            compile_for(folder, steps, 2)
            short = min(seconds_of(folder, points) for _ in range(4))
            with h5py.File(Path(folder) / "soliton.h5") as file:
                x, u = file["1/x"][:], file["1/real_part"][:] + 1j * file["1/imaginary_part"][:]
            compile_for(folder, steps * (REPEATS + 1), 2 * (REPEATS + 1))
            yield points, steps, (min(seconds_of(folder, points) for _ in range(3)) - short) / REPEATS, x, u
