"""DNCB's iterations against ω, for the single equation."""
from reporting.figures import label_counts, panels, series_style
from reporting.report import Report

from ..cells import count, interval
from ..programs import Problem, Programs
from ..scope import FIXED_SIZE, Scope
from ..search import search


def run(programs: Programs, scope: Scope) -> Report:
    curves = {alpha: search(programs, Problem("single", alpha, FIXED_SIZE), "dncb", scope.fine_omega_step)
              for alpha in scope.alphas}

    figure, [[axes]] = panels(1, 1, 7.5, 3.8)
    for index, (alpha, curve) in enumerate(curves.items()):
        axes.plot(curve.omegas, curve.iterations, label=f"α = {alpha}", markevery=(0.012 * index, 0.06),
                  **series_style(index))
    label_counts(axes, "ω")
    axes.legend(ncol=len(curves), loc="lower center", frameon=False)

    report = Report("Iterations against ω")
    report.figure("omega", "Iterations of DNCB-GMRES against ω", figure)
    report.table(f"DNCB-GMRES on the single equation, M = {FIXED_SIZE}, with ω in steps of {scope.fine_omega_step}:",
                 ["α", "fewest iterations", "best ω", f"at ω = {scope.fine_omega_step}", "at ω = 3"],
                 [[alpha, count(curve.fewest), interval(curve.best_range), *map(count, curve.iterations[[0, -1]])]
                  for alpha, curve in curves.items()])
    return report
