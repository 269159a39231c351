"""The time that -bands takes for a hundred wavenumbers in 1D."""
from statistics import median

from reporting.report import Report

from .measure import seconds_in_summary

REPEATS = 3
GRIDS = (32, 512)
LATTICES = {"6 sin²x": "6*sin(x)^2", "PT: 4(cos²x + 0.3i sin 2x)": "4*(cos(x)^2+0.3i*sin(2*x))",
            "steps of height 6": "6*(cos(2*x)<0.1)"}


def seconds(potential: str, grid: int) -> float:
    options = f"-bands 4,100 -alpha 1.5 -domain 0,pi -grid {grid} -potential {potential}"
    return seconds_in_summary("computing", options)


def hundred_wavenumbers() -> Report:
    report = Report("Bands")
    report.table("Seconds of computing on one rank for `-bands 4,100 -alpha 1.5 -domain 0,pi`, with the search for the "
                 f"gaps and the estimate of the error. Each is the median of {REPEATS} runs.",
                 ["potential", *(f"{grid} points" for grid in GRIDS)],
                 [[name, *(f"{median(seconds(potential, grid) for _ in range(REPEATS)):.2f}" for grid in GRIDS)]
                  for name, potential in LATTICES.items()])
    return report
