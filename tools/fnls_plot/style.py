"""Colours and type, shared by all panels."""
import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap

COMPONENT_COLOURS = {"u": "#0072b2", "v": "#d55e00"}
ENERGY_COLOUR = "#009e73"
QUIET_COLOUR = "#8c8c8c"
NOT_FINITE_COLOUR = "#a0a0a0"

MAGNITUDE_MAP = colormaps["magma"].with_extremes(bad=NOT_FINITE_COLOUR)
# A smooth circle of hues that stays clear of white and grey, which have other meanings.
PHASE_MAP = ListedColormap(
    0.52 + 0.38 * np.cos(2 * np.pi * (np.linspace(0, 1, 256)[:, None] + np.array([0, 1, 2]) / 3))
).with_extremes(bad=NOT_FINITE_COLOUR)

SETTINGS = {
    "font.size": 9.5,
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


def legend_above(panel: Axes) -> None:
    """A one-row legend outside the panel, where it can hide no data."""
    entries = len(panel.get_legend_handles_labels()[1])
    if entries > 1:
        panel.legend(loc="lower right", bbox_to_anchor=(1, 1), ncol=entries, borderaxespad=0, borderpad=0.2)
