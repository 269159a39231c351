"""The DNTB iteration on its own, which the paper analyses but does not run."""
import numpy as np

from reporting.report import Report

from ..cells import count
from ..programs import Problem, Programs
from ..scope import Scope

METHOD = "-pc_type dntb -pc_omega bound"
MOST_ITERATIONS = 100000


def measure(programs: Programs, problem: Problem) -> list[object]:
    found = programs.run(problem, "-ts_max_steps 1 -spectra dntb -pc_omega bound",
                         [f"spectra/{name}" for name in ("dntb", "omega_bound", "sigma", "sigma_hat")])
    radius = abs(1 - found["dntb"] @ np.array([1, 1j])).max()  # the iteration matrix is I - F⁻¹R
    counts = programs.sweep(problem, [f"{METHOD} -ksp_type richardson -ksp_max_it {MOST_ITERATIONS}", METHOD])
    return [problem.alpha, f"{found['omega_bound']:.3f}",
            *(f"{1 - factor:.2e}" for factor in (radius, found["sigma"], found["sigma_hat"])),
            *map(count, counts["iterations"][:, 0])]


def run(programs: Programs, scope: Scope) -> Report:
    report = Report("The stationary DNTB iteration")
    report.table(f"The single equation, M = {scope.small_size}, at the ω of Theorem 3.2:",
                 ["α", "ω", "1 − spectral radius", "1 − σ(ω)", "1 − σ̂(ω)", "DNTB iterations", "DNTB-GMRES iterations"],
                 [measure(programs, Problem("single", alpha, scope.small_size)) for alpha in scope.stationary_alphas])
    return report
