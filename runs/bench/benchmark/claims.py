"""-accuracy on seeded random problems: what it claims against what it reaches, and its cost against the best run."""
import csv
import re
import subprocess
import tempfile
from dataclasses import dataclass
from functools import cached_property
from math import ceil, inf
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import h5py
import numpy as np
from scipy import fft

from reporting.report import Report

from .measure import Fields, last_fields, launch

GOALS = (1e-3, 1e-6, 1e-9)
# The methods that are also tried by name, with their goals. Single precision cannot reach its last.
NAMED_METHODS = {"-ts_type adams": GOALS, "-ts_type adams -ts_adapt_type basic": GOALS,
                 "-precision single": (1e-3, 1e-4, 1e-6), "-ts_type adams -precision single": (1e-4,)}
NAMES = {"exp": np.exp, "cos": np.cos, "sin": np.sin, "cosh": np.cosh, "i": 1j}
YOSHIDA = [0.784513610477560, 0.235573213359357, -1.17767998417887]  # order 6 (Phys. Lett. A 150, 1990)
WAVES_A_BLOCK = 64  # The reference's Fourier series is summed in blocks of this many waves, to save memory.
EXIT_BAD_INPUT = 2
EXIT_NOT_REACHED = 3


@dataclass
class Problem:
    dimension: int
    periodic: bool
    half_width: float
    alpha: float
    rho: float
    time: float
    initial: list[str]
    potential: str

    @property
    def options(self) -> str:
        fields = " ".join(f"-{name}0 {formula}" for name, formula in zip("uv", self.initial))
        return (f"-boundary {'periodic' if self.periodic else 'zero'} -domain {-self.half_width},{self.half_width} "
                f"-alpha {self.alpha} -rho {self.rho} -ts_max_time {self.time} {fields} -output_interval 0"
                + (f" -potential {self.potential}" if self.potential else ""))

    @cached_property
    def _spectra(self) -> tuple[float, Fields]:
        """The reference's half width and spectra, on a grid that leaves nothing in its highest fifth of frequencies."""
        fineness = 1
        while True:
            width, spectra = self._solve(fineness)
            middle = spectra.shape[1] // 2
            edge = spectra.shape[1] // 10
            if abs(spectra[:, middle - edge:middle + edge]).sum() < (1e-9 if width < 200 else 1e-5):
                return width, spectra
            fineness *= 2

    def _solve(self, fineness: int) -> tuple[float, Fields]:
        """Solves by a splitting that fnls does not have. A far larger box stands in for the whole space."""
        if self.periodic:
            wider = 1
        elif self.alpha == 2:
            wider = 3
        else:
            wider = 32  # The tails of a fractional problem only fall as a power.
        width = wider * self.half_width
        points = fineness * wider * (256 if self.dimension > 1 else 1024)
        axes = np.meshgrid(*[np.linspace(-width, width, points, endpoint=False)] * self.dimension, indexing="ij",
                           sparse=True)
        k = np.meshgrid(*[fft.fftfreq(points, width / points / np.pi)] * self.dimension, indexing="ij", sparse=True)
        names: dict[str, Any] = NAMES | dict(zip("xy", axes))
        steps = ceil(fineness * self.time * (100 if wider > 3 or self.dimension > 1 else 400))
        shares = np.array([*YOSHIDA, 1 - 2 * sum(YOSHIDA), *YOSHIDA[::-1]]) * self.time / steps
        flows = [np.exp(-1j * share * sum(part**2 for part in k) ** (self.alpha / 2)) for share in shares]
        potential = compile(self.potential or "0", "", "eval")
        over = tuple(range(1, self.dimension + 1))
        with np.errstate(over="ignore"):
            u = np.array([eval(formula, names) + 0j for formula in self.initial])
        # Each stage leaves its second pointwise half step to the next one. An empty stage at the end takes the last.
        t = 0.0
        pending = 0.0
        for share, flow in [*zip(shares, flows)] * steps + [(0, 1)]:
            rate = self.rho * (u.real**2 + u.imag**2).sum(0) - eval(potential, names, {"t": t})
            u = fft.ifftn(flow * fft.fftn(u * np.exp(1j * (pending + share / 2) * rate), axes=over), axes=over)
            t += share
            pending = share / 2
        return width, fft.fftn(u, axes=over) / points**self.dimension

    def error(self, path: Path) -> float:
        """Returns the error of an output file's last snapshot, as -accuracy defines it."""
        width, exact = self._spectra
        with h5py.File(path) as file:
            u = last_fields(file)
            peak = abs(u).max()
            for axis, name in enumerate("xy"[:self.dimension], 1):
                inside = abs(file[name][:]) <= self.half_width * (1 if self.periodic else 0.5)
                # Each wave is the product of its block's first wave and a wave of the first block.
                k = fft.fftfreq(exact.shape[axis], width / exact.shape[axis] / np.pi).reshape(-1, WAVES_A_BLOCK)
                ix = 1j * (file[name][:][inside] + width)
                blocks = np.moveaxis(exact, axis, -1)
                sums = blocks.reshape(*blocks.shape[:-1], -1, WAVES_A_BLOCK) @ np.exp(np.outer(k[0], ix))
                exact = np.moveaxis((sums * np.exp(np.outer(k[:, 0], ix))).sum(-2), -1, axis)
                u = u.compress(inside, axis)
        return float(abs(u - exact).max() / peak)


def problem(seed: int) -> Problem:
    """Returns the problem of a seed. The order of the random draws defines it, and so must not change."""
    random = np.random.default_rng(seed)

    def between(low: float, high: float) -> float:
        return round(random.uniform(low, high), 2)

    dimension = 2 if seed % 5 == 4 else 1
    periodic = seed % 2 == 0
    alpha = 2 if (dimension == 2 and not periodic) or seed % 4 == 1 else between(1.1, 2)
    half_width = 10 if dimension == 2 else int(random.choice([26, 30, 40]))

    def pulse() -> str:
        x = f"((x+{between(-2, 2)})/{between(0.7, 1.1)})"
        carrier = f"{between(-2, 2) / dimension}*i*x"
        if dimension == 2:
            return f"{between(0.6, 1.2)}*exp(-({x}**2+y**2)/2+{carrier})"
        return f"{between(0.6, 1.5)}*" + str(random.choice([f"exp(-{x}**2+{carrier})", f"exp({carrier})/cosh({x})"]))

    wave = f"{np.pi * round(between(0.5, 2) * half_width / np.pi) / half_width!r}*x"
    potential = random.choice(["", "", f"{between(0.5, 3)}*cos({wave})", f"{between(-3, 3)}*exp(-(x-1)**2)",
                               f"{between(0.5, 2)}*sin({wave}+{between(1, 6)}*t)"])
    rho = between(-3, 2 if dimension == 1 and (periodic or alpha == 2) else 0.5)
    time = between(0.5, 3) if dimension == 1 else between(0.2, 0.6)
    components = 2 if seed % 3 == 0 and dimension == 1 else 1
    initial = [pulse() for _ in range(components)]
    return Problem(dimension, periodic, half_width, alpha, rho, time, initial, str(potential))


class Attempt(NamedTuple):
    claimed: bool  # whether fnls ended without saying that it had missed the accuracy
    error: float
    arithmetic: float  # the floating-point operations of all steps, with those of the trials
    printed: str


def attempt(case: Problem, options: str) -> Attempt:
    with tempfile.TemporaryDirectory() as folder:
        try:
            printed = launch(1, "fnls", f"{case.options} {options} -log_view :log.csv:ascii_csv".split(), folder)
            claimed = True
        except subprocess.CalledProcessError as failure:
            printed = failure.stdout + failure.stderr
            is_refused = failure.returncode == EXIT_BAD_INPUT and "-accuracy" not in options and "unstable" in printed
            if is_refused:
                return Attempt(False, inf, inf, printed)
            if failure.returncode != EXIT_NOT_REACHED:
                raise
            claimed = False
        error = case.error(Path(folder) / "fnls.h5")
        with open(Path(folder) / "log.csv", encoding="utf-8") as log:
            arithmetic = sum(float(row["FLOP"]) for row in csv.DictReader(log) if row["Event Name"] == "FnlsStep")
    return Attempt(claimed, error, arithmetic, printed)


def best_run(case: Problem, goal: float, chosen: str) -> Attempt:
    """Searches for the cheapest run of split4 that meets the goal, starting from the choice that -accuracy has printed.

    It finds the coarsest grid that will do, and bisects for the fewest steps. A slightly finer grid is bisected only if
    it meets the goal with as many steps as could still make it the cheapest.
    """
    walls = 0 if case.periodic else 1  # Between walls there is one cell more than there are points.
    points, dt = re.findall(r"to reuse .*-grid (\d+)\S* -ts_dt (\S+)", chosen)[0]
    most = int(points) + walls
    ample = round(case.time / float(dt))
    passed = []

    def passes(cells: int, steps: int) -> bool:
        grid = ",".join([str(cells - walls)] * case.dimension)
        result = attempt(case, f"-ts_type split4 -ts_dt {case.time / steps!r} -grid {grid}")
        if result.error < goal:
            passed.append(result)
        return result.error < goal

    def fewest_steps(cells: int, high: int) -> int:
        low = 0
        while high > max(low + 1, 1.08 * low):
            steps = (low + high) // 2
            low, high = (low, steps) if passes(cells, steps) else (steps, high)
        return high

    while not passes(most, ample):
        ample *= 2
    quick_sizes = [factor * 2**k for k in range(2, 14) for factor in (4, 5, 6, 7)]
    sizes = [size for size in quick_sizes if size <= most]
    while len(sizes) > 1 and passes(sizes[-2], ample):
        sizes.pop()
    fewest = fewest_steps(sizes[-1], ample)
    finer, fewer = min(most, sizes[-1] * 5 // 4), ceil(0.8 * fewest)
    if passes(finer, fewer):
        fewest_steps(finer, fewer)
    return min(passed, key=lambda result: result.arithmetic)


def verdicts(runs: list[Attempt], goal: float) -> list[object]:
    """Returns the columns that say whether these runs of -accuracy have told the truth."""
    errors = [run.error / goal for run in runs if run.claimed]
    return [f"{goal:.0e}", len(errors), sum(error > 1 for error in errors), f"{max(errors):.2f}" if errors else "",
            sum(not run.claimed and run.error <= goal for run in runs)]


def claims() -> Report:
    cases = [problem(seed) for seed in range(40)]
    rows = []
    for goal in GOALS:
        runs = [attempt(case, f"-accuracy {goal}") for case in cases]
        met = [(run, best_run(case, goal, run.printed)) for case, run in zip(cases, runs) if run.claimed]
        rows.append(["nothing", *verdicts(runs, goal),
                     f"{median(run.arithmetic / best.arithmetic for run, best in met):.1f}"])
    for method, goals in NAMED_METHODS.items():
        for goal in goals:
            runs = [attempt(case, f"-accuracy {goal} {method}") for case in cases]
            rows.append([f"`{method}`", *verdicts(runs, goal), ""])
    report = Report("What -accuracy claims")
    report.table("40 seeded random problems, against a splitting of order 6 in NumPy. The last column is the median "
                 "arithmetic of all steps, as `-log_view` counts it, over that of the best run of `split4` found by "
                 "search.",
                 ["given", "E", "claimed", "falsely", "worst error / E", "reached, but not claimed",
                  "cost of the steps"], rows)
    return report
