"""Iteration counts as the mesh is refined."""
from reporting.report import Report

from .measure import fnls, grid_name

ALPHAS = (1.1, 1.5, 1.9, 2)


def count(grid: str, alpha: float, rho: int, name: str) -> str:
    radius = "sqrt(x^2+y^2)" if "," in grid else "x"
    run = fnls(f"-grid {grid} -u0 sech({radius})*exp(2i*x) -alpha {alpha} -rho {rho} -pc_type {name} -ts_max_steps 2 "
               "-ksp_initial_guess_nonzero false -ksp_gmres_restart 100")
    return f"{run.iterations:.0f}"


def against_the_mesh() -> Report:
    report = Report("Iterations against the mesh")
    report.table("Iterations from a zero guess to a true residual of 1e-10, for sech(r)·exp(2ix) on (-20, 20) at "
                 "τ = 0.01: `tau` with ρ = -2 and with ρ = 2, and in brackets `dncb` with ρ = -2.",
                 ["grid", *(f"α = {alpha}" for alpha in ALPHAS)],
                 [[grid_name(grid), *(f"{count(grid, alpha, -2, 'tau')}, {count(grid, alpha, 2, 'tau')} "
                                      f"({count(grid, alpha, -2, 'dncb')})" for alpha in ALPHAS)]
                  for grid in ("800", "6400", "102400", "128,128", "256,256", "512,512", "1024,1024")])
    return report
