"""Seeded random problems, solved by fnls and by a split-step solver that shares nothing with it."""
import math
import os
import random
import re
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import scipy.fft

from reporting.report import Report

from .measure import Fields, last_fields

FUNCTIONS = {"exp": np.exp, "cos": np.cos, "sin": np.sin, "sech": lambda x: 1 / np.cosh(x), "i": 1j}


@dataclass
class Case:
    """Formulas are written so that both fnls and Python read them."""
    alpha: float
    gamma: float
    rho: float
    beta: float
    initial: list[str]
    potential: str
    dimension: int
    reach: float  # the box is (-reach, reach) on each axis
    time: float
    method: str

    def options(self) -> list[str]:
        words = (f"-alpha {self.alpha} -gamma {self.gamma} -rho {self.rho} -beta {self.beta} -ts_max_time {self.time} "
                 f"-domain {-self.reach},{self.reach} {self.method}").split()
        for name, formula in zip(["-potential", "-u0", "-v0"], [self.potential, *self.initial]):
            if formula:
                words += [name, f"({formula})"]
        return words


def draw(seed: int) -> Case:
    """Returns the problem of a seed, of which every fourth is in 2D.

    Packets have carriers and offsets, and meet traps, lattices, barriers and driving. The order of the random draws
    defines the problems, so it must not change.
    """
    chance = random.Random(seed)
    axes = "xy" if seed % 4 == 3 else "x"
    size = 1 / len(axes)

    def number(low: float, high: float) -> float:
        return round(chance.uniform(low, high), 2)

    def packet() -> str:
        shape = chance.choice(["exp(-({})^2/2)", "sech({})"])
        width = number(0.7, 1.6 * size + 0.4)
        formula = f"{number(0.4, 1.4)}"
        for axis in axes:
            centre = number(-5, 5) * size
            carrier = chance.choice([0, number(-2, 2), number(-7, 7) * size])
            envelope = shape.format(f"({axis}-({centre}))/{width}")
            formula += f"*{envelope}*exp(i*({carrier})*{axis})"
        return formula

    squares = "+".join(f"{a}^2" for a in axes)
    trap = f"{number(0.05, 0.6)}*({squares})"
    potential = chance.choice(["", "", "", trap, trap, f"{number(-40, 40)}", f"{trap}+{number(0, 20)}",
                               f"{number(-4, 4)}*cos({number(0.5, 3)}*x)", f"{number(1, 15)}*exp(-({squares}))",
                               f"{trap}+{number(0.5, 3)}*x*sin({number(1, 8)}*t)"])
    points = chance.choice([150, 256, 400, 601, 1000, 2000] if axes == "x" else [40, 56, 75, 96])
    scheme = chance.choice(["licd", "cn", "cn4"])
    dt = chance.choice([0.002, 0.005, 0.01, 0.02] if axes == "x" else [0.005, 0.01, 0.02])
    if scheme == "cn4":
        dt *= 5
    alpha = chance.choice([2, 2, number(1.1, 2), number(1.1, 2)])
    gamma = chance.choice([0.5, 1])
    rho = chance.choice([0, number(-3, 0), number(0, 2 * size * size)])
    beta = number(0, 2)
    initial = [packet() for _ in range(chance.choice([1, 1, 2]))]
    time = chance.choice([0.5, 1, 2, 3] if axes == "x" else [0.3, 0.5, 1])
    order = chance.choice([2, 2, 4, 6, 8, 12, 16])
    grid = ",".join([str(points)] * len(axes))
    return Case(alpha, gamma, rho, beta, initial, potential, dimension=len(axes), reach=30 if axes == "x" else 12,
                time=time, method=f"-grid {grid} -space_order {order} -ts_type {scheme} -ts_dt {dt:g}")


def split_step(case: Case, x: Fields, refinement: int = 1) -> Fields:
    """Returns the final fields at the points x of each axis, by Yoshida's splitting in a larger periodic box."""
    half = case.reach * 4 / 3
    count = refinement * (1024 if case.dimension == 1 else 192)
    line = np.linspace(-half, half, count, endpoint=False)
    k = np.pi / half * np.fft.fftfreq(count, 1 / count)
    names: dict[str, Any] = dict(zip("xy", np.meshgrid(*[line] * case.dimension, indexing="ij", sparse=True)))

    def evaluate(formula: str, t: float = 0) -> Any:
        return eval(formula.replace("^", "**") or "0", {**FUNCTIONS, **names, "t": t})

    symbol = case.gamma * sum(np.meshgrid(*[k**2] * case.dimension, indexing="ij", sparse=True)) ** (case.alpha / 2)
    steps = math.ceil(refinement * case.time * 200 / case.dimension)
    outer = 1 / (2 - 2 ** (1 / 3))  # the share of the first and the last of Yoshida's three stages
    lengths = np.array([outer, 1 - 2 * outer, outer]) * case.time / steps
    flows = [np.exp(-1j * length * symbol) for length in lengths]
    axes = range(1, case.dimension + 1)
    u = np.array([evaluate(formula) for formula in case.initial], complex)

    def turned(u: Fields, t: float, length: float) -> Fields:
        """Returns u after the flow of the potential and the nonlinearity over this length of time."""
        own = u.real**2 + u.imag**2
        result: Fields = u * np.exp(1j * length * (case.rho * (own + case.beta * (own.sum(0) - own))
                                                   - evaluate(case.potential, t)))
        return result

    # The pointwise half steps of neighbouring stages are merged.
    t = 0.0
    before = 0.0
    for length, flow in [*zip(lengths, flows)] * steps:
        u = scipy.fft.ifftn(flow * scipy.fft.fftn(turned(u, t, (before + length) / 2), axes=axes), axes=axes)
        t += length
        before = length
    values: Fields = scipy.fft.fftn(turned(u, t, before / 2), axes=axes)
    for _ in axes:  # The Fourier series is summed at the points x, an axis at a time.
        values = np.tensordot(values, np.exp(1j * np.outer(k, x + half)) / count, (1, 0))
    return values


@dataclass
class Comparison:
    """The true errors of a run of fnls, beside what it said of them."""
    error: float  # in the L² norm and relative to the field's, as the estimate is
    pointwise: float  # the largest, relative to the peak
    estimate: float
    warnings: list[str]


def judge(case: Case) -> Comparison:
    program = Path(os.environ["FNLS_BUILD"]).resolve() / "fnls"
    with tempfile.TemporaryDirectory() as folder:
        run = subprocess.run([program, *case.options(), "-output_interval", "0"], cwd=folder, text=True,
                             capture_output=True, check=True)
        with h5py.File(Path(folder) / "fnls.h5") as file:
            x = file["x"][:]
            fields = last_fields(file)
    exact = split_step(case, x)
    estimated_parts = re.findall(r"about (\S+) in time and (\S+) in space", run.stdout)[0]
    return Comparison(error=max(float(np.linalg.norm(a - b) / np.linalg.norm(b)) for a, b in zip(fields, exact)),
                      pointwise=abs(fields - exact).max() / abs(exact).max(),
                      estimate=sum(map(float, estimated_parts)),
                      warnings=re.findall(r"^warning: (.*)", run.stderr, re.M))


def estimates() -> Report:
    runs = [judge(draw(seed)) for seed in range(200)]
    rows = []
    for name, low, high in [("within 1%", 0, 0.01), ("1% to 10%", 0.01, 0.1), ("10% to 30%", 0.1, 0.3),
                            ("over 30%", 0.3, math.inf)]:
        some = [run for run in runs if low <= max(run.error, run.pointwise) < high]
        by_estimate = sum(any("estimated error" in line for line in run.warnings) for run in some)
        by_any = sum(bool(run.warnings) for run in some)
        rows.append([name, len(some), by_estimate, by_any])
    ratios = [run.estimate / run.error for run in runs
              if 0.01 < run.error < 0.5 and not any("walls" in line for line in run.warnings)]
    report = Report("The estimate against the true error")
    report.table("200 seeded random problems. A run's error is the larger of its relative errors in the L² norm and at "
                 "the worst point, against a split-step solver.",
                 ["true error", "runs", "warned of by the estimate", "with any warning"], rows)
    low, middle, high = np.quantile(ratios, [0.05, 0.5, 0.95])
    report.paragraph(f"In the {len(ratios)} runs that are 1% to 50% wrong and stay away from the walls, the estimate "
                     f"is {middle:.1f} times the true L² error in the median, and {low:.1f} to {high:.1f} times it in "
                     "nine of ten.")
    return report
