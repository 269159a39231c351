"""The ranges of best ω for u and for v."""
from itertools import product

from reporting.report import Report

from ..cells import beside, interval
from .. import printed
from ..programs import Problem, Programs
from ..scope import Scope
from ..search import search


def best_range(programs: Programs, problem: Problem, method: str, component: str) -> str:
    curve = search(programs, problem, method).component(problem.components.index(component))
    return beside(interval(curve.best_range), printed.entry(printed.BEST_OMEGAS[method, component], problem))


def run(programs: Programs, scope: Scope) -> Report:
    report = Report("The best ω for u and v")
    for method in ("dncb", "cpmhss"):
        report.table(f"The best ω of {method.upper()}-GMRES on the coupled equations (the paper's in brackets):",
                     ["α", "field", *(f"M = {points}" for points in scope.table_sizes)],
                     [[alpha, component, *(best_range(programs, Problem("coupled", alpha, points), method, component)
                                           for points in scope.table_sizes)]
                      for alpha, component in product(scope.alphas, "uv")])
    return report
