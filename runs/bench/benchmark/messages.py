"""The model of communication in docs/performance.md, against what -log_view counts."""
from reporting.report import Report

from .measure import coupled, fnls, grid_name

COMPONENTS = 2


def predicted(grid: str, points: int, ranks: int, k: float) -> tuple[float, float, float]:
    """Messages and bytes over all ranks, and reductions, in a step whose solves take k iterations."""
    if "," in grid:  # k + 1 products and k preconditioners
        exchanges, fields = 4 * k + 2, 2 * (2 * (k + 1) + 1.25 * k)
    else:  # one product and k inverses
        exchanges, fields = 2 + 6 * k, 4 + 6 * k
    return (COMPONENTS * exchanges * ranks * (ranks - 1), COMPONENTS * fields * 16 * points * (1 - 1 / ranks),
            COMPONENTS * (2 * k + 3) + 2)


def model() -> Report:
    rows = []
    for grid in ("102400", "256,256", "64,64,64"):
        for ranks in (2, 4, 8):
            run = fnls(f"{coupled(grid)} -ts_max_steps 4 -fft_sharing 1", ranks)
            messages, size, reductions = predicted(grid, run.points, ranks, run.iterations)
            rows.append([grid_name(grid), ranks, f"{run.iterations:.1f}", f"{run.messages:.0f} ({messages:.0f})",
                         f"{run.message_bytes / 1e6:.1f} ({size / 1e6:.1f})",
                         f"{run.reductions:.0f} ({reductions:.0f})"])
    report = Report("Messages")
    report.table("A coupled step with `-fft_sharing 1` as `-log_view` counts it, and in brackets by the model.",
                 ["grid", "ranks", "k", "messages", "MB", "reductions"], rows)
    return report
