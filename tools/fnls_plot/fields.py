"""The panels that show u and v: over space and time, or one snapshot in 1D, 2D or 3D."""
from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.colors import Normalize
from matplotlib.figure import SubFigure
from matplotlib.image import AxesImage
from numpy.typing import NDArray

from . import style
from .run import Axis, Reals, Run
from .sampling import MAX_POINTS, Complexes, Frame, Section, sections_of, spread

Show = Callable[[Frame], None]  # puts a frame's values into panels that are already laid out
Peaks = dict[str, float]  # for each component, the modulus at the top of its scale

FULL_COLOUR_MODULUS = 0.2  # of the peak; below it the phase fades to white
MAX_TRUE_ASPECT = 4.0  # a longer box is stretched, or it would be a sliver


def peak(moduli: Reals) -> float:
    """The largest finite modulus, or 1 if that gives no usable scale."""
    largest = float(np.nanmax(moduli, initial=0.0))
    return largest if largest > 1e-100 else 1.0


def phase_colours(values: Complexes, top: float) -> NDArray[np.uint8]:
    """RGB: the hue is the phase, which fades to white where the modulus is negligible beside `top`."""
    colours = style.PHASE_MAP(np.angle(values) / (2 * np.pi) + 0.5)[..., :3]
    strength = np.nan_to_num(np.minimum(np.abs(values) / (FULL_COLOUR_MODULUS * top), 1), nan=1.0)
    return np.asarray(np.rint(255 * (1 - strength[..., None] ** 2 * (1 - colours))), dtype=np.uint8)


def extent(axis: Axis) -> tuple[float, float]:
    """From the outer edge of the first point's cell to that of the last."""
    return axis.first - axis.spacing / 2, axis.first + (axis.size - 0.5) * axis.spacing


def aspect(section: Section) -> float:
    """Height over width of a plane."""
    across, up = section.axes
    return up.size * up.spacing / (across.size * across.spacing)


def add_colour_bar(panel: Axes, colours: ScalarMappable, label: str = "") -> Colorbar:
    bar = panel.figure.colorbar(colours, cax=panel.inset_axes([1.03, 0, 0.045, 1]), label=label)
    bar.ax.yaxis.get_offset_text().set_horizontalalignment("left")
    return bar


def add_image(panel: Axes, section: Section, title: str, top: float) -> AxesImage:
    across, up = section.axes
    true_shape = 1 / MAX_TRUE_ASPECT <= aspect(section) <= MAX_TRUE_ASPECT
    panel.set(xlabel=f"${across.name}$", ylabel=f"${up.name}$", title=title)
    return panel.imshow([[0.0]], origin="lower", extent=(*extent(across), *extent(up)), cmap=style.MAGNITUDE_MAP,
                        vmin=0, vmax=top, aspect="equal" if true_shape else "auto", interpolation="bilinear")


def draw_history(area: SubFigure, run: Run) -> bool:
    """|u| and |v| of a 1D run over x and t. Returns whether every value drawn is finite."""
    (line,) = sections_of(run, ())
    snapshots = spread(len(run.times), MAX_POINTS)
    times = run.times[snapshots]
    time_edges = np.concatenate([times[:1], (times[:-1] + times[1:]) / 2, times[-1:]])
    space_edges = np.linspace(*extent(line.axes[0]), line.axes[0].size + 1)
    finite = True
    for panel, (name, field) in zip(area.subplots(1, len(run.fields), squeeze=False)[0], run.fields.items()):
        modulus = np.array([np.abs(line.read(field, snapshot)) for snapshot in snapshots])
        finite &= bool(np.isfinite(modulus).all())
        image = panel.pcolorfast(space_edges, time_edges, modulus, cmap=style.MAGNITUDE_MAP,
                                 vmin=0, vmax=peak(modulus))
        # The image can fall a pixel short of the frame, where a white background would show as a line.
        panel.set(xlabel="$x$", ylabel="$t$", title=f"$|{name}|$", facecolor="black")
        area.colorbar(image, ax=panel, pad=0.02, aspect=25)
    return finite


def draw_profiles(area: SubFigure, sections: Sequence[Section], peaks: Peaks) -> Show:
    """1D: the modulus and the two parts of each component against x."""
    (axis,) = sections[0].axes
    x = axis.first + axis.spacing * np.arange(axis.size)
    lines = {}
    for panel, (name, top) in zip(area.subplots(1, len(peaks), squeeze=False)[0], peaks.items()):
        colour = style.COMPONENT_COLOURS[name]
        lines[name] = [
            *panel.plot([], [], color=colour, linewidth=1.8, label=f"$|{name}|$", zorder=3),
            *panel.plot([], [], color=colour, linewidth=0.9, alpha=0.6, label=f"Re ${name}$"),
            *panel.plot([], [], color=style.QUIET_COLOUR, linewidth=0.9, linestyle="--", label=f"Im ${name}$")]
        panel.set(xlabel="$x$", ylabel=f"${name}$", xlim=extent(axis), ylim=(-1.08 * top, 1.08 * top))
        style.legend_above(panel)

    def show(frame: Frame) -> None:
        for name, (values,) in frame.items():
            for line, part in zip(lines[name], (np.abs(values), values.real, values.imag)):
                line.set_data(x, part)
    return show


def draw_density_and_phase(area: SubFigure, sections: Sequence[Section], peaks: Peaks) -> Show:
    """2D: a row for each component."""
    images = {}
    for (left, right), (name, top) in zip(area.subplots(len(peaks), 2, squeeze=False), peaks.items()):
        images[name] = (add_image(left, sections[0], f"density $|{name}|^2$", top ** 2),
                        add_image(right, sections[0], f"phase of ${name}$", 1))
        add_colour_bar(left, images[name][0])
        bar = add_colour_bar(right, ScalarMappable(Normalize(-np.pi, np.pi), style.PHASE_MAP))
        bar.set_ticks([-np.pi, 0, np.pi], labels=[r"$-\pi$", "0", r"$\pi$"])

    def show(frame: Frame) -> None:
        for name, (values,) in frame.items():
            density, phase = images[name]
            density.set_data(np.abs(values.T) ** 2)
            phase.set_data(phase_colours(values.T, peaks[name]))
    return show


def draw_slices(area: SubFigure, sections: Sequence[Section], peaks: Peaks) -> Show:
    """3D: a row for each component, with its density on three planes and one scale."""
    images = {}
    for row, (name, top) in zip(area.subplots(len(peaks), 3, squeeze=False), peaks.items()):
        images[name] = [add_image(panel, plane, plane.label, top ** 2) for panel, plane in zip(row, sections)]
        add_colour_bar(row[-1], images[name][-1], f"density $|{name}|^2$")

    def show(frame: Frame) -> None:
        for name, planes in frame.items():
            for image, values in zip(images[name], planes):
                image.set_data(np.abs(values.T) ** 2)
    return show
