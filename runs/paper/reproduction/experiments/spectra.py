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
# Each method with Toeplitz solves takes the best ω of its circulant version.
FAMILIES = {"dncb": ("R", "dntb", "dncb"), "cpmhss": ("pmhss", "cpmhss")}


def measure(programs: Programs, problem: Problem) -> tuple[list[float], Arrays]:
    """Returns the ω of each family, and the real and imaginary parts of each spectrum."""
    omegas = [search(programs, problem, method).best_omega for method in FAMILIES]
    spectra: Arrays = {}
    for omega, names in zip(omegas, FAMILIES.values()):
        listed = ",".join("none" if name == "R" else name for name in names)
        spectra |= programs.run(problem, f"-ts_max_steps 1 -spectra {listed} -pc_omega {omega}",
                                [f"spectra/{name}" for name in names])
    return omegas, spectra


def draw(axes: Any, problem: Problem, spectra: Arrays) -> None:
    for index, (name, label) in enumerate(LABELS.items()):
        size = {"markersize": 2.5, "fillstyle": "full"} if name in FAMILIES else {"markersize": 7}
        axes.semilogx(*spectra[name].T, linestyle="none", label=label, markeredgewidth=0.5,
                      **series_style(index) | size)
    axes.set(title=f"α = {problem.alpha}, M = {problem.points}", xlabel="real part", ylabel="imaginary part")
    axes.label_outer()
    axes.grid(alpha=0.25)


def extent(spectrum: Any) -> str:
    real, imaginary = spectrum.T
    return f"{real.min():.3g} to {real.max():.3g}, ±{imaginary.max():.2f}"


def run(programs: Programs, scope: Scope) -> Report:
    figure, grid = panels(len(ALPHAS), len(scope.spectrum_sizes), 10, 6.4, sharex=True, sharey="row")
    rows = []
    for axes, (alpha, points) in zip(grid.flat, product(ALPHAS, scope.spectrum_sizes)):
        problem = Problem("single", alpha, points)
        omegas, spectra = measure(programs, problem)
        draw(axes, problem, spectra)
        rows.append([alpha, points, ", ".join(map(str, omegas)), *(extent(spectra[name]) for name in LABELS)])
    grid[-1, 0].legend(loc="upper left", ncol=3, frameon=False)

    report = Report("Spectra")
    report.figure("spectra", "Eigenvalues of R and of the preconditioned matrices", figure)
    report.table("The range of the real parts and of the imaginary parts, for the single equation:",
                 ["α", "M", "ω of DNCB, CPMHSS", *LABELS.values()], rows)
    return report
