"""What the figures share."""
import io
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from PIL import Image

COLOURS = ("#0072b2", "#d55e00", "#222222", "#cc79a7", "#009e73", "#56b4e9")
MARKERS = "oD^s*x"


def panels(rows: int, columns: int, width: float, height: float, **sharing: Any) -> tuple[Figure, Any]:
    """A figure of this size in inches, and its rows of axes."""
    figure = Figure(figsize=(width, height), dpi=100, layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **sharing)


def series_style(index: int) -> dict[str, Any]:
    return {"color": COLOURS[index], "marker": MARKERS[index], "markersize": 6, "fillstyle": "none", "linewidth": 1.2}


def label_counts(axes: Any, x_label: str, y_label: str = "iterations") -> None:
    axes.set(xlabel=x_label, ylabel=y_label, ylim=(0, 1.1 * axes.dataLim.ymax))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.25)


def png(figure: Figure) -> bytes:
    """With a palette, which makes the file a third of the size."""
    full, small = io.BytesIO(), io.BytesIO()
    figure.savefig(full, format="png", bbox_inches="tight")
    Image.open(full).convert("RGB").quantize(256, method=Image.MAXCOVERAGE).save(small, format="png", optimize=True)
    return small.getvalue()
