"""Every preconditioner on each kind of problem."""
from reporting.report import Report

from .measure import coupled, fnls, grid_name, milliseconds

STEPS = "-ts_max_steps 8"
GENERAL = ["dtau", "tau", "trap", "circulant", "dncb", "cpmhss", "dntb", "pmhss", "none"]
# Only these run in a trap. The iterations of the others grow without bound there, and would take minutes.
IN_TRAP = ["dtoeplitz", "dtau", "trap", "dncb"]


def kinds(grid: str) -> dict[str, str]:
    radius = "+".join(f"{axis}^2" for axis in "xyz"[:grid.count(",") + 1])
    near_wall = f"-u0 exp(-({radius.replace('x', '(x-7.5)')})/2+2i*x) -domain -10,10"
    return {"mild": "", "strong": "-rho -50", "wall": near_wall, "trap": f"-potential 10*({radius})"}


def cell(options: str, name: str, default: str) -> str:
    run = fnls(f"{options} -pc_type {name}")
    words = f"{milliseconds(run.step)} ({run.iterations:.1f})"
    return f"**{words}**" if name == default else words


def preconditioners() -> Report:
    names = ["dtoeplitz", "toeplitz", *GENERAL]
    rows = []
    for grid in ("12800", "128,128", "32,32,32"):
        for kind, extra in kinds(grid).items():
            options = f"{coupled(grid)} {extra} {STEPS}"
            default = fnls(options)
            error = abs(default.fields - fnls(f"{options} -ksp_rtol 1e-13").fields).max()
            usable = set(GENERAL if "," in grid else names) & set(IN_TRAP if kind == "trap" else names)
            cells = [cell(options, name, default.preconditioner) if name in usable else "" for name in names]
            rows.append([grid_name(grid), kind, *cells, f"{error:.0e}"])
    report = Report("Preconditioners")
    report.table("Milliseconds a step on one rank, and in brackets iterations a solve; the default is in bold. Mild "
                 "has ρ = -2 and strong ρ = -50; wall is a pulse 2.5 from a wall; trap is V = 10r². The error is the "
                 "default solver's.", ["grid", "kind", *(f"`{name}`" for name in names), "error"], rows)
    dense, default = (fnls(f"-grid 1600 -ts_max_steps 4 {choice}") for choice in ("-pc_type lu", ""))
    report.paragraph(f"At M = 1600, `lu` takes {milliseconds(dense.step)} ms a step, and the default "
                     f"{milliseconds(default.step)} ms.")
    return report
