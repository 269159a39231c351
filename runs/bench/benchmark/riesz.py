"""The sum of 1D operators beside the isotropic one: iterations as the mesh is refined, and the cost of a step."""
from reporting.report import Report

from .measure import fnls, grid_name, milliseconds
from .speed import medians

PULSE = "-u0 sech(r)*exp(2i*x) -fft_plan estimate"
OPERATORS = ("-alpha 1.5", "-riesz 1.5", "-riesz 1.2,1.9")


def counts(grid: str, operator: str) -> str:
    problem = f"{PULSE} -grid {grid} {operator} -ts_max_steps 2 -ksp_initial_guess_nonzero false"
    return ", ".join(f"{fnls(f'{problem} {solver}').iterations:.0f}" for solver in ("", "-pc_type tau"))


def against_isotropic() -> Report:
    report = Report("The Riesz form")
    report.table("Iterations from a zero guess to a true residual of 1e-10, for sech(r)·exp(2ix) on (-20, 20)² at "
                 "τ = 0.01, with the default preconditioner and with `tau`.",
                 ["grid", *(f"`{operator}`" for operator in OPERATORS)],
                 [[grid_name(grid), *(counts(grid, operator) for operator in OPERATORS)]
                  for grid in ("64,64", "128,128", "256,256", "512,512", "1024,1024")])
    rows = []
    for grid in ("256,256", "48,48,48"):
        for scheme in ("licd", "split4"):
            problem = f"{PULSE} -grid {grid} -ts_type {scheme} -ts_max_steps 10"
            isotropic, riesz = medians([(f"{problem} {operator}", 1) for operator in OPERATORS[:2]])
            rows.append([grid_name(grid), f"`{scheme}`", *(f"{milliseconds(run.step)} ({run.ffts:.0f})"
                                                           for run in (isotropic, riesz))])
    report.table("The median step of that pulse on one rank in ms, and in brackets its arithmetic in FFTs of the grid.",
                 ["grid", "scheme", *(f"`{operator}`" for operator in OPERATORS[:2])], rows)
    return report
