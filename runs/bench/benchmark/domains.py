"""Walls, shapes and media: the errors of first eigenvalues, and iteration counts."""
import math
import tempfile

import h5py

from reporting.report import Report

from .measure import fnls, grid_name, launch

INTERVAL = {1: 1.15777388, 1.5: 1.59750355, 2: math.pi**2 / 4}
DISC = {1: 2.00611903, 1.5: 3.27593754, 2: 5.78318596}


def error(options: str, exact: float) -> float:
    with tempfile.TemporaryDirectory() as folder:
        launch(1, "fnls", f"-ground_state -mass 1 -rho 0 -ground_state_rtol 1e-7 {options}".split(), folder)
        with h5py.File(f"{folder}/fnls.h5") as file:
            return abs(float(file["ground_state/chemical_potential"][0]) / exact - 1)


def with_order(errors: list[float]) -> list[str]:
    """Formats the errors on grids that double in size, followed by the order that they show."""
    return [*(f"{value:.1e}" for value in errors), f"{math.log2(errors[0] / errors[-1]) / (len(errors) - 1):.1f}"]


def walls() -> Report:
    report = Report("The accuracy of walls")
    rows = []
    for alpha, exact in INTERVAL.items():
        for order in (2, 16):
            box = f"-domain -1,1 -alpha {alpha} -space_order {order}"
            fitted = [error(f"{box} -grid {points} -fit_walls", exact) for points in (127, 255, 511)]
            rows.append([f"{alpha}", f"{order}", f"{error(f'{box} -grid 511', exact):.1e}", *with_order(fitted)])
    report.table("The relative error of the lowest eigenvalue of K on (-1, 1), with `-fit_walls` unless stated.",
                 ["α", "`-space_order`", "511 points, not fitted", "127", "255", "511", "order"], rows)
    discs = {"(0.031, -0.017)": "hypot(x-0.031,y+0.017)-1", "(0, 0)": "r-1"}
    report.table("The same for a unit disc, given as a `-shape` in the box (-1.2, 1.2)², at the default order 2.",
                 ["centre", "α", "63²", "127²", "255²", "order"],
                 [[centre, f"{alpha}",
                   *with_order([error(f"-domain -1.2,1.2 -shape {shape} -alpha {alpha} -grid {m},{m}", exact)
                                for m in (63, 127, 255)])]
                  for centre, shape in discs.items() for alpha, exact in DISC.items()])
    return report


def counts(grid: str, options: str) -> str:
    default, dncb = (fnls(f"-grid {grid} {options} -ts_max_steps 4 -fft_plan estimate {solver}").most_iterations
                     for solver in ("", "-pc_type dncb"))
    return f"{default} ({dncb})"


def iterations() -> Report:
    report = Report("Iterations in media and shapes")
    media = [f"-medium {a + 1}/2+{a - 1}/2*{form}" for a in (10, 100) for form in ("tanh(x)", "sign(x-0.01)")]
    beam = "-domain -5,5 -u0 exp(-r^2+2i*x)"
    report.table("The most iterations that a solve of `licd` takes in the steps 2 to 4, at the default α, step and "
                 "tolerance.\nThe first count is the default preconditioner's, and the one in brackets is `dncb`'s. "
                 "The medium rises from 1 to\n10 or 100, as tanh x or in a jump. The field is the paper's two pulses "
                 "in 1D, and exp(-r² + 2ix) on (-5, 5)² in 2D.",
                 ["grid", "to 10, smooth", "to 10, jump", "to 100, smooth", "to 100, jump"],
                 [[grid_name(grid), *(counts(grid, f"{medium} {beam if ',' in grid else ''}") for medium in media)]
                  for grid in ("800", "102400", "64,64", "512,512")])
    shapes = ["-domain -1.1,1.1 -shape r-1 -u0 (1-r^2)*exp(2i*x)",
              "-domain -1,1 -shape min(x,y) -u0 x*y*(1-x^2)*(1-y^2)"]
    report.table("The same in a unit disc and in an L of three unit squares, for fields that fill them.",
                 ["grid", "disc", "L", "disc, α = 2", "L, α = 2"],
                 [[grid_name(grid),
                   *(counts(grid, f"-alpha {alpha} {shape}") for alpha in (1.5, 2) for shape in shapes)]
                  for grid in ("64,64", "128,128", "256,256", "512,512")])
    return report
