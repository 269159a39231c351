"""fnls against XMDS2 to the same error, each with its best method; and a splitting stage against the bare FFT."""
import tempfile
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from math import ceil
from operator import itemgetter
from pathlib import Path
from statistics import geometric_mean, median
from typing import Callable

import h5py
import numpy as np

from reporting.report import Report

from . import xmds
from .measure import Fields, fft_pair, grid_name, in_turn, launch, milliseconds
from .xmds import Problem

LINE = Problem("4096", 200, 1.5, 1, "1.5*exp(-x*x/2+i*x/2)", 40)
PLANE = Problem("256,256", 16, 1.5, -2, "exp(-(x*x+2*y*y)/2+i*x)", 2)
SPACE = Problem("64,64,64", 8, 1.5, -2, "exp(-(x*x+2*y*y+z*z)/2+i*x)", 1)
WHOLE_PLANE = Problem("", 0, 1.2, -2, "exp(-(x*x+y*y)/2)", 2)
TARGET = 1e-6
WHOLE_PLANE_TARGET = 2e-5
WHOLE_PLANE_SPACING = 0.25
SCHEMES = {"split4": 4, "rk4": 4}  # fnls's schemes, with their orders
MOST_FAILED_ATTEMPTS = 8  # A method that has not met the target after this many runs never will.
STAGES_A_STEP = 6

Runner = Callable[[], tuple[float, Fields]]
Error = Callable[[Fields], float]


@dataclass
class Entry:
    """A method in the race, with the effort that it needs and what it then achieves."""
    method: str
    effort: float  # the number of steps, or one over an adaptive method's tolerance
    run: Runner
    seconds: float = 0
    error: float = 0

    def __str__(self) -> str:
        adaptive = self.method.split(",")[0] in xmds.ADAPTIVE
        return f"{self.method}, " + (f"tolerance {1 / self.effort:.0e}" if adaptive else f"{self.effort:.0f} steps")


def solver(problem: Problem, plans: str, scheme: str, steps: float, ranks: int = 1,
           boundary: str = "periodic") -> Runner:
    """Returns a function that runs fnls. It times all steps, with the diagnostics and the error estimate."""
    def run() -> tuple[float, Fields]:
        with tempfile.TemporaryDirectory() as folder:
            launch(ranks, "fnls", f"-grid {problem.grid} -domain {-problem.half_width},{problem.half_width} -boundary "
                   f"{boundary} -alpha {problem.alpha} -rho {problem.rho} -u0 {problem.u0} -ts_type {scheme} -ts_dt "
                   f"{problem.time / steps!r} -ts_max_steps {steps:.0f} -output_interval 0 -fft_wisdom {plans}/{ranks}"
                   .split(), folder)
            with h5py.File(Path(folder) / "fnls.h5") as file:
                return float(file["diagnostics/seconds"][:].sum()), file["u"][-1].view(complex)[..., 0]
    return run


def tuned(method: str, make: Callable[[float], Runner], order: float, effort: float, error: Error,
          target: float) -> Entry:
    """Finds the least effort that meets the target: to a step, to 3% of the steps, or to 25% of a tolerance."""
    passed: Entry | None = None
    failed = 0.0  # the last effort that missed the target
    close = 1.03 if order > 1 else 1.25
    largest_rise = 10 if order > 1 else 100
    for attempt in count(1):  # Near a floor of the error, such as the box's, the way down takes many attempts.
        entry = Entry(method, effort, make(effort))
        entry.seconds, field = entry.run()
        entry.error = float(np.nan_to_num(error(field), nan=1))
        if entry.error <= target:
            passed = entry
        else:
            failed = effort
        if passed and passed.effort <= max(failed * close, failed + 1):
            return passed
        if passed is None and attempt == MOST_FAILED_ATTEMPTS:
            break
        # The order predicts the next effort, which is then kept between those that failed and passed.
        effort = ceil(effort * float(np.clip((entry.error / target) ** (1 / order), 0.1, largest_rise)))
        effort = max(effort, ceil(failed * close))
        if passed and effort * close > passed.effort:
            effort = max(failed + 1, min(passed.effort - 1, passed.effort // close))
    raise RuntimeError(f"{method} does not reach {target}")


def entries(ours: Problem, theirs: Problem, plans: str, error: Error, target: float,
            boundary: str = "periodic") -> tuple[list[Entry], list[Entry]]:
    """Tunes each side's methods, and returns them with the quickest first."""
    steps = 10 * ours.time
    sides = ([tuned(scheme, partial(solver, ours, plans, scheme, boundary=boundary), order, steps, error, target)
              for scheme, order in SCHEMES.items()],
             [tuned(method, partial(rival, theirs, method), order, steps if order > 1 else 0.1 / target, error, target)
              for method, order in (xmds.FIXED | xmds.ADAPTIVE).items()])
    for side in sides:
        side.sort(key=lambda entry: entry.seconds)
    return sides


def rival(problem: Problem, method: str, effort: float, cores: str = "") -> Runner:
    return xmds.Program(problem, method, effort, cores).run


def final(name: str, ours: list[Entry], theirs: list[Entry], error: Error, rounds: int) -> tuple[float, list[object]]:
    """Times all entries in turn. Returns the ratio of the two sides' quickest times, and the table's row."""
    everyone = ours + theirs
    results: list[tuple[float, Fields]] = in_turn([e.run for e in everyone], itemgetter(0), rounds)
    for entry, (seconds, field) in zip(everyone, results):
        entry.seconds = seconds
        entry.error = error(field)
    our_best = min(ours, key=lambda entry: entry.seconds)
    their_best = min(theirs, key=lambda entry: entry.seconds)
    ratio = their_best.seconds / our_best.seconds
    row: list[object] = [name]
    for entry in (our_best, their_best):
        row += [entry, f"{entry.error:.1e}", milliseconds(entry.seconds)]
    return ratio, [*row, f"{ratio:.2f}"]


def against(reference: Fields) -> Error:
    return lambda field: float(abs(field - reference).max() / abs(reference).max())


def whole_plane(plans: str) -> list[object]:
    def box(cells: int, boundary: str) -> Problem:
        points = cells - 1 if boundary == "zero" else cells
        return replace(WHOLE_PLANE, grid=f"{points},{points}", half_width=cells * WHOLE_PLANE_SPACING / 2)

    def middle(field: Fields) -> Fields:
        centre = len(field) // 2
        reach = round(5 / WHOLE_PLANE_SPACING)
        return field[centre - reach:centre + reach + 1, centre - reach:centre + reach + 1]

    def error(field: Fields) -> float:
        return float(abs(middle(field) - reference).max())

    def needed(boundary: str) -> Problem:
        """Returns the smallest box whose own error leaves room for that of the time steps."""
        boxes = (box(odd * 2 ** k, boundary) for k in range(3, 8) for odd in (7, 8, 10, 12))
        return next(problem for problem in boxes
                    if error(solver(problem, plans, "split4", 40, 1, boundary)()[1]) < 0.8 * WHOLE_PLANE_TARGET)

    reference = middle(solver(box(512, "zero"), plans, "split4", 60, 1, "zero")()[1])
    ours, theirs = needed("zero"), needed("periodic")
    sides = entries(ours, theirs, plans, error, WHOLE_PLANE_TARGET, "zero")
    return final(f"the whole plane: ±{ours.half_width:g} against ±{theirs.half_width:g}", *sides, error, 7)[1]


def race() -> Report:
    rows, large_rows, ratios = [], [], []
    with tempfile.TemporaryDirectory() as plans:
        for problem, large in ((LINE, ""), (PLANE, "1024,1024"), (SPACE, "128,128,128")):
            error = against(solver(problem, plans, "split4", 200 * problem.time)()[1])
            ours, theirs = entries(problem, problem, plans, error, TARGET)
            ratio, row = final(grid_name(problem.grid), ours, theirs[:3], error, 7)
            ratios.append(ratio)
            rows.append(row)
            if not large:
                continue
            # A finer grid needs the same steps.
            problem = replace(problem, grid=large)
            ours.sort(key=lambda entry: entry.seconds)  # by the median of the rounds, and not by the one run of tuning
            error = against(solver(problem, plans, "split4", 4 * ours[0].effort, 2)()[1])
            ours = [Entry(e.method, e.effort, solver(problem, plans, e.method, e.effort, 2)) for e in ours[:1]]
            theirs = [Entry(f"{e.method}, {cores}", e.effort, rival(problem, e.method, e.effort, cores))
                      for e in sorted(theirs, key=lambda entry: entry.seconds)[:2] for cores in ("OpenMP", "MPI")]
            large_rows.append(final(f"{grid_name(large)}, two cores", ours, theirs, error, 3)[1])
        large_rows.append(whole_plane(plans))
    report = Report("The race against XMDS2")
    report.table("Stepping time to the same error. The last column is XMDS2's time over ours.",
                 ["grid", "fnls", "error", "ms", "XMDS2", "error", "ms", "ratio"], rows + large_rows)
    report.paragraph(f"The geometric mean of the first three is {geometric_mean(ratios):.2f}.")
    return report


def stages() -> Report:
    def stage(problem: Problem, steps: int, plans: str) -> float:
        run = solver(replace(problem, time=steps * 0.05), plans, "split4", steps)
        return median(run()[0] / (STAGES_A_STEP * steps) / fft_pair(problem.grid) for _ in range(7))

    with tempfile.TemporaryDirectory() as plans:
        rows = [[grid_name(problem.grid), steps, f"{stage(problem, steps, plans):.2f}"] for problem, steps in
                ((LINE, 2000), (PLANE, 250), (SPACE, 120), (replace(PLANE, grid="1024,1024"), 40))]
    report = Report("A splitting stage")
    report.table("A sixth of the mean `split4` step, with its diagnostics and error estimate, in bare FFT pairs; the "
                 "median of seven rounds on one rank.", ["grid", "steps", "pairs"], rows)
    return report
