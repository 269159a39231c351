"""Puts title, field panels and diagnostics together in one figure."""
from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure, SubFigure

from . import fields, style
from .diagnostics import draw_charts, read_charts
from .run import Run
from .sampling import Section, read_frame
from .title import title

# In inches.
WIDTH = 9.6
CHART_HEIGHT = 2.3
LABEL_HEIGHT = 0.8
TITLE_HEIGHT = 0.4


def lay_out(run: Run, field_height: float, fields_only: bool) -> tuple[Figure, SubFigure, list[Axes]]:
    """The figure, its empty area for the fields, and the finished diagnostics panels below that."""
    charts = [] if fields_only else read_charts(run)
    heights = [field_height, CHART_HEIGHT] if charts else [field_height]
    figure = Figure(figsize=(WIDTH, sum(heights) + TITLE_HEIGHT), layout="constrained")
    FigureCanvasAgg(figure)
    figure.get_layout_engine().set(w_pad=0.08, h_pad=0.06)
    areas = figure.subfigures(len(heights), 1, height_ratios=heights, squeeze=False)[:, 0]
    return figure, areas[0], draw_charts(areas[1], charts) if charts else []


def history_figure(run: Run, fields_only: bool) -> Figure:
    """A whole 1D run."""
    figure, area, _ = lay_out(run, 4.0, fields_only)
    finite = fields.draw_history(area, run)
    figure.suptitle(title(run, None, finite))
    return figure


def snapshot_height(run: Run, sections: Sequence[Section]) -> float:
    if run.dimension == 1:
        return 3.4
    panel_width = 3.2 if run.dimension == 2 else 2.3
    shape = min(max(*map(fields.aspect, sections), 0.4), 1.4)
    return len(run.fields) * (panel_width * shape + LABEL_HEIGHT)


class SnapshotFigure:
    """A figure that can show any of `snapshots`, all on the same scales. It starts on the first."""

    def __init__(self, run: Run, sections: Sequence[Section], snapshots: Sequence[int], fields_only: bool) -> None:
        self._run = run
        self._sections = sections
        self._loaded = snapshots[0]
        self._frame = read_frame(run, sections, self._loaded)
        self._finite = True
        moduli: dict[str, list[float]] = {name: [] for name in run.fields}
        for snapshot in snapshots:
            self._load(snapshot)
            for name, arrays in self._frame.items():
                moduli[name] += [np.nanmax(np.abs(values), initial=0.0) for values in arrays]
                self._finite &= all(np.isfinite(values).all() for values in arrays)
        peaks = {name: fields.peak(np.array(values)) for name, values in moduli.items()}

        self.figure, area, charts = lay_out(run, snapshot_height(run, sections), fields_only)
        draw = (fields.draw_profiles, fields.draw_density_and_phase, fields.draw_slices)[run.dimension - 1]
        self._show_frame = draw(area, sections, peaks)
        self._cursors = [chart.axvline(run.times[snapshots[0]], color=style.QUIET_COLOUR, linewidth=0.8, linestyle=":")
                         for chart in charts]
        self._title = self.figure.suptitle("")
        if len(snapshots) > 1:  # a centred title would shift with the width of the time
            self._title.set(x=0.25, horizontalalignment="left")
        self.show(snapshots[0])
        if run.is_ground_state and run.dimension == 1:  # seldom negative, so a symmetric range would be half empty
            for panel in area.axes:
                panel.relim()
                panel.autoscale(axis="y")

    def show(self, snapshot: int) -> None:
        self._load(snapshot)
        self._show_frame(self._frame)
        self._title.set_text(title(self._run, snapshot, self._finite))
        for cursor in self._cursors:
            cursor.set_xdata([self._run.times[snapshot]] * 2)

    def _load(self, snapshot: int) -> None:
        if snapshot != self._loaded:
            self._loaded, self._frame = snapshot, read_frame(self._run, self._sections, snapshot)
