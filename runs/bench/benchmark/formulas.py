"""What formulas add to a step: potentials and symbols that depend on time, sources and maps."""
import tempfile
from functools import partial
from pathlib import Path
from statistics import median

import h5py

from reporting.report import Report

from .measure import fnls, in_turn, launch, milliseconds

PROBLEM = ("-grid 256,256 -domain -10,10 -boundary periodic -u0 exp(-(x^2+y^2)/2) -ts_type split4 -ts_dt 0.002 "
           "-ts_max_steps 96 -output_interval 0")
POTENTIALS = ["x^2+y^2", "(x^2+y^2)*(1+0.1*cos(t))", "(x-sin(t))^2+y^2", "x^2+y^2+5*exp(-(x-cos(t))^2-(y-sin(t))^2)"]

CUBIC = "-ts_type rk4 -rho 0 -source -n*u"
SOURCES = [CUBIC + more for more in ("", "+0.1i*dx(u)", "+0.1i*dx(u)+0.1i*n*dx(u)", "+0.1*filter(1/(1+k^2),n)*u")]

MANAGEMENT = ["-gamma 1", "-gamma where(mod(t,0.04)<0.02,1,-1)", "-gamma cos(t)", "-dispersion cos(t)*k^2+0.1*kx^3",
              "-dispersion k^(1.5+t)", "-map filter(exp(-k^2/99),u)/(1+integral(n)/99) -map_period 0.02"]


def median_step(options: str, folder: str) -> float:
    """Returns the median step. A mean would include the error estimate, which a steady run samples twice as often."""
    launch(1, "fnls", [*PROBLEM.split(), *options.split(), "-fft_wisdom", "plans", "-overwrite"], folder)
    with h5py.File(Path(folder) / "fnls.h5") as file:
        return float(median(file["diagnostics/seconds"][2:]))


def moving_potentials() -> Report:
    with tempfile.TemporaryDirectory() as folder:
        rivals = [partial(median_step, f"-potential {potential}", folder) for potential in POTENTIALS]
        steps: list[float] = in_turn(rivals, float, 5)
    report = Report("Potentials that depend on time")
    report.table("The median `split4` step of one component on a periodic grid of 256² points, on one rank and "
                 "with measured plans.",
                 ["`-potential`", "ms a step", "over the steady one"],
                 [[f"`{potential}`", milliseconds(step), f"{step / steps[0]:.2f}"]
                  for potential, step in zip(POTENTIALS, steps)])
    return report


def sources() -> Report:
    choices = ["-ts_type rk4 -rho 1", *SOURCES]
    with tempfile.TemporaryDirectory() as folder:
        rivals = [partial(median_step, options, folder) for options in choices]
        steps: list[float] = in_turn(rivals, float, 5)
    arithmetic = [fnls(f"{PROBLEM} {options} -ts_max_steps 400").ffts for options in choices]
    terms = ["`-rho 1`", *(f"`-source '{options.split()[-1]}'`" for options in SOURCES)]
    report = Report("Sources")
    report.table("The median `rk4` step of one component on a periodic grid of 256² points, on one rank and with "
                 "measured plans. A step evaluates the source four times, so an operator adds eight FFTs. The "
                 "diagnostics of a source with an energy, as all but the third have, evaluate it once or twice more.",
                 ["terms", "ms a step", "over the built-in term", "FFTs a step"],
                 [[term, milliseconds(step), f"{step / steps[0]:.2f}", f"{ffts:.0f}"]
                  for term, step, ffts in zip(terms, steps, arithmetic)])
    return report


def mean_step(options: str, folder: str) -> float:
    """Returns the mean step, which includes the maps and the error estimate."""
    median_step(options, folder)
    with h5py.File(Path(folder) / "fnls.h5") as file:
        return float(file["diagnostics/seconds"][4:].mean())


def management() -> Report:
    with tempfile.TemporaryDirectory() as folder:
        steps: list[float] = in_turn([partial(mean_step, options, folder) for options in MANAGEMENT], float, 5)
    report = Report("Dispersion management and maps")
    report.table("The mean `split4` step of one component on a periodic grid of 256² points, on one rank and with "
                 "measured plans. The step is 0.002, so the map comes after every tenth.",
                 ["options", "ms a step", "over the steady one"],
                 [[f"`{options}`", milliseconds(step), f"{step / steps[0]:.2f}"]
                  for options, step in zip(MANAGEMENT, steps)])
    return report
