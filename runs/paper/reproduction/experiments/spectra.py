"""The eigenvalues of R and of the four preconditioned matrices, for the single equation."""
from itertools import product
from typing import Any

from reporting.figures import panels, series_style
from reporting.report import Report

from ..cache import Arrays
from ..programs import Problem, Programs
from ..scope import Scope
from ..search import search

ALPHAS = (1.3, 1.7)
LABELS = {"R": "R", "dntb": "DNTB", "dncb": "DNCB", "pmhss": "PMHSS", "cpmhss": "CPMHSS"}
# Each method with Toeplitz solves takes the ω of its circulant version.
FAMILIES = {"dncb": ("R", "dntb", "dncb"), "cpmhss": ("pmhss", "cpmhss")}
# The paper does not give the ω of its figures. Only for this one do PMHSS's imaginary parts stay within its ±0.5.
OMEGA = 1.0


def measure(programs: Programs, problem: Problem, omegas: list[float]) -> Arrays:
    """Returns the real and imaginary parts of each spectrum, for one ω a family.

    The paper's figures are of DNTB and DNCB without the factor 1/(2ω) that fnls keeps, so it is taken out here.
    """
    spectra: Arrays = {}
    for omega, names in zip(omegas, FAMILIES.values()):
        listed = ",".join("none" if name == "R" else name for name in names)
        found = programs.run(problem, f"-ts_max_steps 1 -spectra {listed} -pc_omega {omega}",
                             [f"spectra/{name}" for name in names])
        for name, values in found.items():
            spectra[name] = values / (2 * omega) if name in ("dntb", "dncb") else values
    return spectra


def draw(axes: Any, problem: Problem, spectra: Arrays) -> None:
    for index, (name, label) in enumerate(LABELS.items()):
        size = {"markersize": 2.5, "fillstyle": "full"} if name in FAMILIES else {"markersize": 7}
        axes.semilogx(*spectra[name].T, linestyle="none", label=label, markeredgewidth=0.5,
                      **series_style(index) | size)
    axes.set(title=f"α = {problem.alpha}, M = {problem.points}", xlabel="real part", ylabel="imaginary part")
    axes.label_outer()
    axes.grid(alpha=0.25)


def extents(spectra: Arrays) -> list[str]:
    parts = (spectra[name].T for name in LABELS)
    return [f"{real.min():.3g} to {real.max():.3g}, ±{imaginary.max():.4f}" for real, imaginary in parts]


def row_at_best_omegas(programs: Programs, problem: Problem) -> list[object]:
    omegas = [search(programs, problem, method).best_omega for method in FAMILIES]
    spectra = measure(programs, problem, omegas)
    return [problem.alpha, problem.points, ", ".join(map(str, omegas)), *extents(spectra)[1:]]


def run(programs: Programs, scope: Scope) -> Report:
    figure, grid = panels(len(ALPHAS), len(scope.spectrum_sizes), 10, 6.4, sharex=True, sharey="row")
    rows = []
    for axes, (alpha, points) in zip(grid.flat, product(ALPHAS, scope.spectrum_sizes)):
        problem = Problem("single", alpha, points)
        spectra = measure(programs, problem, [OMEGA, OMEGA])
        draw(axes, problem, spectra)
        rows.append([alpha, points, *extents(spectra)])
    grid[0, 0].legend(loc="center left", frameon=False)

    report = Report("Spectra")
    report.figure("spectra", "Eigenvalues of R and of the preconditioned matrices", figure)
    report.table(f"The range of the real parts and of the imaginary parts, for the single equation at ω = {OMEGA:g}:",
                 ["α", "M", *LABELS.values()], rows)
    report.table("The ranges at the best ω. DNTB takes that of DNCB, and PMHSS that of CPMHSS:",
                 ["α", "M", "ω of DNCB, CPMHSS", *list(LABELS.values())[1:]],
                 [row_at_best_omegas(programs, Problem("single", alpha, scope.spectrum_sizes[0])) for alpha in ALPHAS])
    return report
