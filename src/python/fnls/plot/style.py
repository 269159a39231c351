"""Colours, type and notation, shared by all panels."""
from __future__ import annotations

import numpy as np
from matplotlib import colormaps, cycler, rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap

from ..reading import COMPONENTS

COLOURS = ("#0072b2", "#d55e00", "#8e44ad", "#e6ab02", "#56b4e9", "#e7298a", "#7f4f24", "#86b818",
           "#1b1464", "#a50f15", "#17becf", "#f4a582", "#5a6b1e", "#b8a1e3", "#37474f", "#f781bf")
COMPONENT_COLOURS = dict(zip(COMPONENTS, COLOURS))
STABLE_COLOUR, UNSTABLE_COLOUR = COLOURS[:2]
ENERGY_COLOUR = "#009e73"
GRID_COLOUR = "#ececec"
QUIET_COLOUR = "#8c8c8c"
NOT_FINITE_COLOUR = "#a0a0a0"
# The colour and the dashes of a family's curve for each verdict of stability, and for none. In a diagram only the
# dashes tell them apart.
VERDICT_LINES: dict[str, tuple[str, object]] = {
    "": ("black", "-"), "stable": (STABLE_COLOUR, "-"), "critical": (COLOURS[2], "-."),
    "unstable": (UNSTABLE_COLOUR, "--"), "marginal": (COLOURS[3], (0, (3, 1, 1, 1, 1, 1))),
    "grid mode": (STABLE_COLOUR, (0, (8, 1.5))), "not known": (QUIET_COLOUR, ":")}

MAGNITUDE_MAP = colormaps["magma"].with_extremes(bad=NOT_FINITE_COLOUR)
# A smooth circle of hues that stays clear of white and grey, which have other meanings.
PHASE_MAP = ListedColormap(
    0.52 + 0.38 * np.cos(2 * np.pi * (np.linspace(0, 1, 256)[:, None] + np.array([0, 1, 2]) / 3))
).with_extremes(bad=NOT_FINITE_COLOUR)

POINTS_AN_INCH = 72

SETTINGS = {
    "font.size": 9.5,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.titlesize": 10.5,
    "axes.formatter.limits": (-3, 4),
    "axes.formatter.use_mathtext": True,
    "figure.titlesize": 11.5,
    "legend.fontsize": 8.5,
    "legend.frameon": False,
    "legend.handlelength": 1.4,
    "legend.handletextpad": 0.4,
    "legend.columnspacing": 0.9,
    "lines.linewidth": 1.2,
}


def symbol(component: str) -> str:
    """The name of a component in TeX."""
    return component if len(component) == 1 else f"u_{{{component[1:]}}}"


def number(value: complex, digits: int = 6) -> str:
    """Writes a complex number, without a part that is too small to show beside the other."""
    real, imaginary = (part if not abs(part) < 1e-9 * abs(value) else 0 for part in (value.real, value.imag))
    if real and imaginary:
        text = f"{real:.{digits}g} {'-' if imaginary < 0 else '+'} {abs(imaginary):.{digits}g}i"
    else:
        text = f"{imaginary:.{digits}g}i" if imaginary else f"{real:.{digits}g}"
    return text.replace("-", "−")


def legend_entries(panel: Axes) -> dict[str, Artist]:
    """One artist for each label."""
    handles, labels = panel.get_legend_handles_labels()
    return dict(zip(labels, handles))


def title_pad(panel: Axes) -> float:
    """The distance in points at which a title clears any legend above the panel."""
    legend = panel.get_legend()
    overhang = 0 if legend is None else max(legend.get_window_extent().y1 - panel.bbox.y1, 0)
    return float(rcParams["axes.titlepad"] + POINTS_AN_INCH * overhang / panel.figure.dpi)


def legend_above(panel: Axes, entries: dict[str, Artist] | None = None) -> None:
    """A legend outside the panel, where it can hide no data."""
    if entries is None:
        entries = legend_entries(panel)
    if len(entries) > 1:
        panel.legend(entries.values(), entries.keys(), loc="lower right", bbox_to_anchor=(1, 1),
                     ncol=2 if len(entries) == 4 else 3, borderaxespad=0, borderpad=0.2, labelspacing=0.2)
