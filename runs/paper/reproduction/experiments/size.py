"""DNCB's iterations against M, for both problems."""
from reporting.figures import label_counts, panels, series_style
from reporting.report import Report

from ..cells import count
from ..programs import Problem, Programs
from ..scope import Scope
from ..search import search

TITLES = {"single": "the single equation", "coupled": "the coupled equations, u and v together"}


def run(programs: Programs, scope: Scope) -> Report:
    fewest = {kind: {alpha: [search(programs, Problem(kind, alpha, points), "dncb").fewest for points in scope.sizes]
                     for alpha in (*scope.alphas, 2.0)} for kind in TITLES}

    figure, [row] = panels(1, 2, 10, 3.8)
    for axes, (kind, title) in zip(row, TITLES.items()):
        for index, (alpha, counts) in enumerate(fewest[kind].items()):
            axes.semilogx(scope.sizes, counts, label=f"α = {alpha}", **series_style(index))
        label_counts(axes, "M")
        axes.set_title(title)
        axes.set_xticks(scope.sizes, map(str, scope.sizes), fontsize=8.5)
        axes.minorticks_off()
    row[-1].legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)

    report = Report("Iterations against M")
    report.figure("size", "Iterations of DNCB-GMRES against M", figure)
    for kind, title in TITLES.items():
        report.table(f"DNCB-GMRES at the best ω, on {title}:", ["α \\ M", *map(str, scope.sizes)],
                     [[alpha, *map(count, counts)] for alpha, counts in fewest[kind].items()])
    return report
