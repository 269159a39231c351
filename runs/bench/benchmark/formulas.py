"""What a potential that depends on time adds to a step."""
import tempfile
from functools import partial
from pathlib import Path
from statistics import median

import h5py

from reporting.report import Report

from .measure import in_turn, launch, milliseconds

PROBLEM = ("-grid 256,256 -domain -10,10 -boundary periodic -u0 exp(-(x^2+y^2)/2) -ts_type split4 -ts_dt 0.002 "
           "-ts_max_steps 96 -output_interval 0")
POTENTIALS = ["x^2+y^2", "(x^2+y^2)*(1+0.1*cos(t))", "(x-sin(t))^2+y^2", "x^2+y^2+5*exp(-(x-cos(t))^2-(y-sin(t))^2)"]


def median_step(potential: str, folder: str) -> float:
    """Returns the median step. A mean would include the error estimate, which a steady run samples twice as often."""
    launch(1, "fnls", [*PROBLEM.split(), "-potential", potential, "-fft_wisdom", "plans", "-overwrite"], folder)
    with h5py.File(Path(folder) / "fnls.h5") as file:
        return float(median(file["diagnostics/seconds"][2:]))


def moving_potentials() -> Report:
    with tempfile.TemporaryDirectory() as folder:
        rivals = [partial(median_step, potential, folder) for potential in POTENTIALS]
        steps: list[float] = in_turn(rivals, float, 5)
    report = Report("Potentials that depend on time")
    report.table("The median `split4` step of one component on a periodic grid of 256² points, on one rank and "
                 "with measured plans.",
                 ["`-potential`", "ms a step", "over the steady one"],
                 [[f"`{potential}`", milliseconds(step), f"{step / steps[0]:.2f}"]
                  for potential, step in zip(POTENTIALS, steps)])
    return report
