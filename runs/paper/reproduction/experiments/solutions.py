"""Whole runs with DNCB-GMRES, and their distance from those with Gaussian elimination."""
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from reporting.figures import panels
from reporting.report import Report

from ..cache import Arrays
from ..programs import Problem, Programs
from ..scope import Scope
from ..search import search

WHOLE_RUN = "-ts_max_steps 200 -output_interval 1"
UNITS = np.array([1, 1j])


@dataclass(frozen=True)
class Solution:
    alpha: float
    extent: tuple[float, ...]  # of x and t
    moduli: Arrays
    errors: Arrays


def solve(programs: Programs, problem: Problem) -> Solution:
    datasets = ["x", "t", *problem.components]
    omega = search(programs, problem, "dncb").best_omega
    iterated = programs.run(problem, f"{WHOLE_RUN} -pc_type dncb -pc_omega {omega}", datasets)
    direct = programs.run(problem, f"{WHOLE_RUN} -pc_type lu -start_pc_type lu", datasets)
    return Solution(problem.alpha, (*iterated["x"][[0, -1]], *iterated["t"][[0, -1]]),
                    {name: abs(iterated[name] @ UNITS) for name in problem.components},
                    {name: abs((iterated[name] - direct[name]) @ UNITS) for name in problem.components})


def draw_row(figure: Figure, row: Any, solutions: list[Solution], fields: list[Any], label: str, colours: str) -> None:
    highest = max(field.max() for field in fields)
    for axes, solution, field in zip(row, solutions, fields):
        image = axes.imshow(field, extent=solution.extent, origin="lower", aspect="auto", cmap=colours, vmin=0,
                            vmax=highest)
        axes.set(xlabel="x", ylabel="t")
        axes.label_outer()
    figure.colorbar(image, ax=row, label=label, pad=0.015, aspect=12).formatter.set_powerlimits((-2, 2))


def draw(solutions: list[Solution]) -> Figure:
    names = list(solutions[0].moduli)
    figure, rows = panels(2 * len(names), len(solutions), 10, 0.5 + 3.6 * len(names), sharex=True, sharey=True)
    for name, modulus_row, error_row in zip(names, rows[::2], rows[1::2]):
        draw_row(figure, modulus_row, solutions, [each.moduli[name] for each in solutions], f"|{name}|", "magma")
        draw_row(figure, error_row, solutions, [each.errors[name] for each in solutions], f"error of {name}", "Blues")
    for axes, solution in zip(rows[0], solutions):
        axes.set_title(f"α = {solution.alpha}")
    return figure


def run(programs: Programs, scope: Scope) -> Report:
    report = Report("Solutions and their errors")
    rows = []
    for kind in ("single", "coupled"):
        solutions = [solve(programs, Problem(kind, alpha, scope.small_size)) for alpha in scope.solution_alphas]
        report.figure(f"solutions-{kind}", f"The {kind} problem: solutions, and errors against GE", draw(solutions))
        rows += [[f"{kind}, {name}", *(f"{solution.errors[name].max():.1e}" for solution in solutions)]
                 for name in solutions[0].errors]
    report.table(f"The largest difference between DNCB-GMRES and GE over all points and steps, M = {scope.small_size}:",
                 ["field", *(f"α = {alpha}" for alpha in scope.solution_alphas)], rows)
    return report
