"""DNCB with each of the seven circulants."""
from reporting.report import Report

from ..cells import beside, count, interval
from .. import printed
from ..programs import Problem, Programs
from ..scope import FIXED_SIZE, Scope
from ..search import search


def run(programs: Programs, scope: Scope) -> Report:
    problem = Problem("single", 1.5, FIXED_SIZE)
    rows = []
    for name, (iterations, omegas) in printed.CIRCULANTS.items():
        curve = search(programs, problem, "dncb", scope.fine_omega_step, name)
        rows.append([f"`{name}`", beside(count(curve.fewest), iterations), beside(interval(curve.best_range), omegas)])

    report = Report("The circulants")
    report.table(f"DNCB-GMRES on the single equation, α = {problem.alpha}, M = {problem.points}, with ω in steps of "
                 f"{scope.fine_omega_step} (the paper's in brackets):",
                 ["`-pc_circulant`", "fewest iterations", "best ω"], rows)
    return report
