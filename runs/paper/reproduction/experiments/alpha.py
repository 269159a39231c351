"""The iterations of DNCB and CPMHSS against α, for the coupled equations."""
from reporting.figures import label_counts, panels, series_style
from reporting.report import Report

from ..cells import count
from ..programs import Problem, Programs
from ..scope import FIXED_SIZE, Scope
from ..search import search


def run(programs: Programs, scope: Scope) -> Report:
    fewest = {method.upper(): [search(programs, Problem("coupled", alpha, FIXED_SIZE), method).fewest
                               for alpha in scope.dense_alphas] for method in ("dncb", "cpmhss")}

    figure, [[axes]] = panels(1, 1, 7.5, 3.4)
    for index, (method, counts) in enumerate(fewest.items()):
        axes.plot(scope.dense_alphas, counts, label=f"{method}-GMRES", **series_style(index))
    label_counts(axes, "α", "iterations, u and v together")
    axes.legend(frameon=False)

    report = Report("Iterations against α")
    report.figure("alpha", "Iterations of DNCB-GMRES and CPMHSS-GMRES against α", figure)
    report.table(f"The coupled equations, M = {FIXED_SIZE}, u and v together at the best ω:",
                 ["α", *map(str, scope.dense_alphas)],
                 [[method, *map(count, counts)] for method, counts in fewest.items()])
    return report
