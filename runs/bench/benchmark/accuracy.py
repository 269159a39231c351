"""Orders, error against time spent, and what the walls gain over a periodic box."""
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from reporting.figures import panels, series_style
from reporting.report import Report

from .measure import Fields, fnls, milliseconds

SOLITON = "-alpha 2 -rho 2 -u0 sech(x)*exp(2i*x) -domain -22,30"
# Points and steps, refined together so that neither error swamps the other.
LADDERS: dict[tuple[str, int | str], list[tuple[int, int]]] = {
    ("licd", 2): [(640, 400), (2000, 1200), (6400, 4000), (16000, 10000), (51200, 29000)],
    ("licd", 8): [(240, 400), (360, 1600), (500, 6400), (720, 25600), (1000, 102400)],
    ("cn", 8): [(240, 200), (360, 800), (500, 3200), (720, 12800), (1000, 51200)],
    ("cn4", 16): [(200, 25), (256, 50), (360, 90), (480, 180), (640, 400)],
    ("rk4", "spectral"): [(128, 30), (160, 60), (200, 120), (256, 240), (400, 1000)],
    ("split4", "spectral"): [(128, 8), (160, 16), (200, 32), (256, 64), (400, 128)],
}
TARGET = 1e-5


class Point(NamedTuple):
    points: int
    steps: int
    seconds: float
    error: float


def soliton_error(x: NDArray[np.float64], u: Fields) -> float:
    return float(abs(u - np.exp(2j * x - 6j) / np.cosh(x - 8)).max())


def soliton(scheme: str, order: int | str, points: int, steps: int) -> Point:
    run = fnls(f"{SOLITON} -ts_type {scheme} -space_order {order} -grid {points} -ts_dt {2 / steps!r}")
    return Point(points, steps, run.stepping, soliton_error(run.x, run.fields[0]))


def orders() -> Report:
    report = Report("Orders")
    rows = []
    for scheme, steps in (("licd", 1600), ("cn", 800), ("cn4", 100), ("split2", 800), ("split4", 20),
                          ("rk4", 100)):
        coarse, fine = (soliton(scheme, 16, 800, n).error for n in (steps, 2 * steps))
        rows.append([f"`{scheme}`", steps, f"{coarse:.1e}", f"{fine:.1e}", f"{np.log2(coarse / fine):.2f}"])
    report.table("In time: the largest error against the exact soliton at t = 2.",
                 ["scheme", "steps", "error", "with twice the steps", "order"], rows)
    rows = []
    for name, centre in (("far from the walls", 0), ("at a wall", 18)):
        for order, cells in ((2, 400), (4, 400), (8, 300)):
            runs = [fnls(f"-u0 exp(-(x-{centre})^2) -space_order {order} -grid {cells * k - 1} -ts_type cn "
                         "-ts_max_time 0.5 -ksp_rtol 1e-13") for k in (1, 2, 4)]
            u = [run.fields[0, k - 1::k][abs(runs[0].x - centre) < 5] for run, k in zip(runs, (1, 2, 4))]
            first, second = (np.sqrt(40 / cells) * np.linalg.norm(a - b) for a, b in zip(u, u[1:]))
            rows.append([name, order, cells - 1, f"{first:.1e}", f"{second:.1e}", f"{np.log2(first / second):.1f}"])
    report.table("In space: a Gaussian at α = 1.5, ρ = -2 and t = 0.5. The change is the L² norm, within 5 of its "
                 "centre, of what halving h does, and then of halving it again.",
                 ["field", "`-space_order`", "points", "first change", "second change", "order"], rows)
    return report


def work() -> Report:
    curves = {f"{scheme}, order {order}": [soliton(scheme, order, *size) for size in ladder]
              for (scheme, order), ladder in LADDERS.items()}
    figure, axes = panels(1, 1, 6.5, 4.2)
    for index, (name, curve) in enumerate(curves.items()):
        axes[0, 0].loglog([p.seconds for p in curve], [p.error for p in curve], label=name, **series_style(index))
    axes[0, 0].set(xlabel="stepping time in seconds", ylabel="largest error at t = 2")
    axes[0, 0].grid(alpha=0.25)
    axes[0, 0].legend()
    report = Report("Error against time spent")
    report.figure("work", "Error against stepping time for each scheme", figure)
    reached = {name: next((p for p in curve if p.error <= TARGET), curve[-1]) for name, curve in curves.items()}
    report.table(f"The first run of each curve that reaches {TARGET:.0e}, on one rank.",
                 ["", "points", "steps", "error", "stepping, ms", "speed-up"],
                 [[name, p.points, p.steps, f"{p.error:.1e}", milliseconds(p.seconds),
                   f"{reached['licd, order 2'].seconds / p.seconds:.0f}"] for name, p in reached.items()])
    best = curves["cn4, order 16"][-1]
    report.paragraph(f"With {best.points} points, order 16 and {best.steps} steps, `cn4` leaves {best.error:.1e}.")
    return report


def periodic(half_width: int, spacing: float, steps: int = 200) -> Fields:
    """Solves by Suzuki's fourth-order splitting on a periodic box, and returns the values on |x| < 5."""
    x = np.arange(-half_width, half_width - spacing / 2, spacing)
    symbol = abs(2 * np.pi * fft.fftfreq(len(x), spacing)) ** 1.5
    k = 1 / (4 - 4 ** (1 / 3))
    stages = [(2 / steps * share, np.exp(-1j * symbol * 2 / steps * share)) for share in (k, k, 1 - 4 * k, k, k)]
    u: Fields = np.exp(-x**2 + 0j)
    for length, kinetic in stages * steps:
        u = fft.ifft(kinetic * fft.fft(u * np.exp(-1j * length * abs(u) ** 2)))
        u *= np.exp(-1j * length * abs(u) ** 2)
    return u[abs(x) < 5 - spacing / 2]


def whole_line() -> Report:
    spacing = 1 / 16
    exact = periodic(2560, spacing)
    run = fnls(f"-u0 exp(-x^2) -grid {round(40 / spacing) - 1} -space_order 16 -ts_type cn4")
    fields = {"fnls on (-20, 20)": run.fields[0, abs(run.x) < 5 - spacing / 2],
              **{f"periodic on (-{width}, {width})": periodic(width, spacing) for width in (20, 160, 1280)}}
    report = Report("Against a periodic box")
    report.table("The largest error on |x| < 5, with h = 1/16 throughout. The whole line is stood in for by a periodic "
                 "box of (-2560, 2560); the last row shows how good that is.", ["method", "error"],
                 [[name, f"{abs(u - exact).max():.1e}"] for name, u in fields.items()])
    return report
