"""The panels that show how a run went: the invariants, the iterations and the odd-even mode."""
from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure
from matplotlib.ticker import MaxNLocator, NullLocator

from . import style
from .run import Reals, Run
from .sampling import drawable, read_series

DRIFT_FLOOR = 1e-16  # where a logarithmic axis shows no drift at all


@dataclass(frozen=True)
class Curve:
    label: str
    colour: str
    line_style: str
    times: Reals
    values: Reals


@dataclass(frozen=True)
class Chart:
    """The content of one panel. `aside` goes in grey on a second axis."""
    label: str
    curves: list[Curve]
    set_scale: Callable[[Axes], None]
    aside: list[Curve] = field(default_factory=list)


def drift_from(first: Reals) -> Callable[[Reals], Reals]:
    """|q - first| / |first|, or |q| where first is 0."""
    scale = np.where(np.abs(first) > 1e-200, np.abs(first), 1)
    return lambda values: np.asarray(np.maximum(np.abs(values - first) / scale, DRIFT_FLOOR))


def read_curves(run: Run, name: str, label: str, *, drift: bool = False, line_style: str = "") -> list[Curve]:
    """A curve for each column of a diagnostic; none if the file lacks it. {} in `label` is the component."""
    times, dataset = run.diagnostic("t"), run.diagnostic(name)
    if times is None or dataset is None:
        return []
    series = read_series(times, dataset, drift_from(drawable(dataset[0]))) if drift else read_series(times, dataset)
    if dataset.ndim == 1:
        return [Curve(label, style.ENERGY_COLOUR, "-", *series[0])]
    # v is dashed because symmetric problems put it exactly on top of u.
    return [Curve(label.format(f"${component}$"), style.COMPONENT_COLOURS[component], line_style or dashes, *column)
            for component, dashes, column in zip(run.fields, ("-", "--"), series)]


def unless_zero(curves: list[Curve]) -> list[Curve]:
    return [curve for curve in curves if np.nan_to_num(curve.values).any()]


def logarithmic_scale(panel: Axes) -> None:
    """Whole decades, so that there are always labelled ticks."""
    low, high = panel.dataLim.intervaly if np.isfinite(panel.dataLim.intervaly).all() else (DRIFT_FLOOR, 1)
    panel.set_ylim(10 ** np.floor(np.log10(low)) / 1.5, 10 ** (np.floor(np.log10(high)) + 1) * 1.5)
    panel.set_yscale("log")
    panel.yaxis.set_minor_locator(NullLocator())


def plain_scale(panel: Axes) -> None:
    """Wide enough that rounding errors do not pass for change, and the ticks need no offset."""
    low, high = panel.get_ylim()
    middle = (low + high) / 2
    reach = max((high - low) / 2, 1e-3 * abs(middle))
    panel.set_ylim(middle - reach, middle + reach)
    panel.ticklabel_format(axis="y", useOffset=False)


def count_scale(panel: Axes) -> None:
    panel.set_ylim(0, 1.1 * max(panel.dataLim.ymax, 1))
    panel.yaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))


def read_charts(run: Run) -> list[Chart]:
    """Drift for what the run should conserve, the quantity itself for what it need not, and the iterations."""
    drifts, masses, energy = [], [], []
    absorbed = unless_zero(read_curves(run, "absorbed_mass", "absorbed {}", line_style=":"))
    conserves_mass = run.attribute("conserves_mass", 1)
    if conserves_mass:
        drifts += read_curves(run, "mass", "mass {}", drift=True)
    if absorbed or not conserves_mass:
        masses = read_curves(run, "mass", "{}") + absorbed
    if run.attribute("conserves_energy", 1):
        drifts += read_curves(run, "energy", "energy", drift=True)
    else:
        energy = read_curves(run, "energy", "energy")
    # Every scheme records odd_even, but only LICD has the mode that it measures.
    odd_even = unless_zero(read_curves(run, "odd_even", "odd-even")) if run.attribute("ts_type") == "licd" else []
    charts = [Chart("relative drift", drifts, logarithmic_scale),
              Chart("mass", masses, plain_scale),
              Chart("energy", energy, plain_scale),
              Chart("iterations", read_curves(run, "iterations", "{}"), count_scale, aside=odd_even)]
    return [chart for chart in charts if chart.curves]


def marker(curve: Curve) -> str:
    """A line through one point would be invisible."""
    return "o" if np.isfinite(curve.values).sum() == 1 else ""


def draw_aside(panel: Axes, curve: Curve) -> None:
    twin = panel.twinx()
    twin.plot(curve.times, curve.values, color=style.QUIET_COLOUR, linewidth=0.8, alpha=0.6, marker=marker(curve))
    twin.set_ylabel(curve.label, color=style.QUIET_COLOUR)
    twin.set_ylim(bottom=0)
    # Plain numbers: a common factor above the axis would run into the legend.
    twin.yaxis.set_major_formatter("{x:.3g}")
    twin.tick_params(colors=style.QUIET_COLOUR, labelsize="small")
    panel.set_zorder(twin.get_zorder() + 1)
    panel.patch.set_visible(False)


def draw_charts(area: SubFigure, charts: list[Chart]) -> list[Axes]:
    panels = list(area.subplots(1, len(charts), sharex=True, squeeze=False)[0])
    for panel, chart in zip(panels, charts):
        for curve in chart.curves:
            panel.plot(curve.times, curve.values, color=curve.colour, linestyle=curve.line_style, label=curve.label,
                       marker=marker(curve))
        panel.set(xlabel="$t$", ylabel=chart.label)
        panel.grid(color="#ececec")
        chart.set_scale(panel)
        style.legend_above(panel)
        for curve in chart.aside:
            draw_aside(panel, curve)
    return panels
