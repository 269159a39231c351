"""Iterations and time of Gaussian elimination, GMRES, DNCB-GMRES and CPMHSS-GMRES, for the coupled equations."""
from dataclasses import dataclass
from itertools import product

from reporting.report import Report

from ..cells import beside, count
from .. import printed
from ..programs import Problem, Programs
from ..scope import Scope
from ..search import search

NAMES = {"lu": "GE", "none": "GMRES", "dncb": "DNCB-GMRES", "cpmhss": "CPMHSS-GMRES"}
MOST_POINTS_FOR_LU = 8192


@dataclass(frozen=True)
class Case:
    """The measurements of one problem, by method."""
    problem: Problem
    iterations: dict[str, float]
    seconds: dict[str, float]
    processor: str

    def iteration_cells(self) -> list[str]:
        ratio = self.iterations["cpmhss"] / self.iterations["dncb"]
        return [*(self._beside(count(self.iterations[method]), table) for method, table in printed.ITERATIONS.items()),
                self._beside(f"{ratio:.2f}", printed.ITERATION_RATIOS)]

    def time_cells(self) -> list[str]:
        speed_up = self.seconds["cpmhss"] / self.seconds["dncb"]
        return [*(self._beside(f"{self.seconds[method]:.3g}" if method in self.seconds else "–", table)
                  for method, table in printed.SECONDS.items()),
                self._beside(f"{speed_up:.2f}", printed.SPEED_UPS)]

    def _beside(self, ours: str, table: dict[float, str]) -> str:
        return beside(ours, printed.entry(table, self.problem))


def measure(programs: Programs, problem: Problem) -> Case:
    lines = {method: f"-pc_type {method} -pc_omega {search(programs, problem, method).best_omega}"
             for method in ("dncb", "cpmhss")}
    lines["none"] = "-pc_type none"
    if problem.points <= MOST_POINTS_FOR_LU:
        lines["lu"] = "-pc_type lu"
    found = programs.sweep(problem, list(lines.values()), timed=True)
    return Case(problem, dict(zip(lines, found["iterations"].sum(axis=1))), dict(zip(lines, found["seconds"])),
                str(found["processor"]))


def verdict(cases: list[Case]) -> str:
    against_cpmhss = [case.iterations["dncb"] <= case.iterations["cpmhss"] for case in cases]
    against_paper = []
    for case in cases:
        theirs = printed.entry(printed.ITERATIONS["dncb"], case.problem)
        if theirs:
            against_paper.append(case.iterations["dncb"] <= int(theirs))
    return (f"DNCB needs no more iterations than CPMHSS in {sum(against_cpmhss)} of {len(against_cpmhss)} cases, "
            f"and no more than the paper prints in {sum(against_paper)} of {len(against_paper)}.")


def run(programs: Programs, scope: Scope) -> Report:
    cases = [measure(programs, Problem("coupled", alpha, points))
             for alpha, points in product(scope.alphas, scope.table_sizes)]

    report = Report("Iterations and time of the four solvers")
    report.table("Iterations for u and v together (the paper's in brackets). A dash is no convergence in 1000:",
                 ["α", "M", *(NAMES[method] for method in printed.ITERATIONS), "CPMHSS / DNCB"],
                 [[case.problem.alpha, case.problem.points, *case.iteration_cells()] for case in cases])
    report.paragraph(verdict(cases))
    processors = " and ".join(sorted({case.processor for case in cases}))
    report.table(f"Seconds for u and v together, on one core of {processors} (the paper's in brackets). "
                 "A dash is a matrix too large for GE:",
                 ["α", "M", *(NAMES[method] for method in printed.SECONDS), "speed-up, CPMHSS / DNCB"],
                 [[case.problem.alpha, case.problem.points, *case.time_cells()] for case in cases])
    return report
