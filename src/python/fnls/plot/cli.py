"""fnls-plot from start to end: options, read and draw, write. Result.plot comes the same way."""
from __future__ import annotations

import argparse
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import matplotlib.style
from matplotlib.figure import Figure

from ..errors import Error, Warning, bad_input, write_failure
from ..progress import in_notebook
from ..reading import open_file, open_run, options_of
from ..scan_index import ScanIndex, is_scan
from . import diagram, style
from .encoding import encode_gif, encode_png, encode_vector
from .ensemble import draw_ensemble
from .options import NOT_FOR_DIAGRAMS, check_tex, given, output_path, parse
from .pictures import Picture, draw_run
from .scan import draw_scan
from .sheets import OwnFigure, Sheet, UsersAxes

NO_ROOM = "constrained_layout not applied"  # the start of matplotlib's warning


class NotebookFigure(Figure):  # type: ignore[misc]
    def _repr_mimebundle_(self, **_: object) -> dict[str, bytes]:
        """A notebook would show it twice: as the value of a cell, and as a figure that pyplot has open."""
        sys.modules["matplotlib.pyplot"].close(self)
        return {"image/png": encode_png(self)}


def draw_many_runs(sheet: Sheet, options: argparse.Namespace) -> None:
    path = options.files[0]
    if len(options.files) > 1:
        raise bad_input(f"{path} lists many runs, and has a picture of its own; give no other file with it")
    if flags := given(options, NOT_FOR_DIAGRAMS):
        raise bad_input(f"{flags[0]} is for a single run, and {path} lists many; give the file of one of them")
    options.diagram = True
    panel = sheet.for_diagram(diagram.SIZE)
    with open_file(path) as file:
        if "paths" in options_of(file):
            title = draw_ensemble(panel, file, path, options)
        else:
            title = draw_scan(panel, ScanIndex(file, path), options)
    sheet.set_title(title)
    sheet.finish()


@contextmanager
def drawn(sheet: Sheet, options: argparse.Namespace) -> Iterator[Picture]:
    """Draws the picture. A run's file stays open meanwhile, as an animation reads its frames later."""
    if is_scan(options.files[0]):
        draw_many_runs(sheet, options)
        yield Picture()
        return
    if flags := given(options, ("z", "at")):
        raise bad_input(f"{flags[0]} is for the file of a scan, which {options.files[0]} is not; leave it out")
    if options.diagram:
        sheet.set_title(diagram.draw_diagram(sheet.for_diagram(diagram.SIZE), options))
        sheet.finish()
        yield Picture()
        return
    with open_run(options.files[0]) as run:
        picture = draw_run(sheet, run, options)
        sheet.finish()
        yield picture


def untold(sheet: Sheet, picture: Picture) -> list[str]:
    """The notes that no title shows. The user gets them as warnings."""
    return [] if sheet.shows_notes else [note.replace("$", "") for note in picture.notes]


def encode(figure: Figure, picture: Picture, path: Path, options: argparse.Namespace) -> bytes:
    form = path.suffix.lower()[1:]
    with warnings.catch_warnings():
        if options.size:
            warnings.filterwarnings("error", NO_ROOM)
        try:
            if options.animate:
                return encode_gif(figure, picture)
            return encode_png(figure) if form in ("png", "") else encode_vector(figure, form)
        except UserWarning as warning:
            if options.size and NO_ROOM in str(warning):
                raise bad_input("--size leaves no room for the panels; give a larger one") from None
            raise


def write_picture(options: argparse.Namespace) -> tuple[Figure, Path, list[str]]:
    """Returns the figure, its path and the warnings."""
    with matplotlib.style.context(["default", style.SETTINGS]):
        sheet = OwnFigure(Figure(), options)
        check_tex(options)
        path = output_path(options)
        with drawn(sheet, options) as picture:
            content = encode(sheet.figure, picture, path, options)
    try:
        path.write_bytes(content)
    except OSError as error:
        raise write_failure(f"cannot write {path}: {error.strerror}; give another place with -o") from error
    return sheet.figure, path, untold(sheet, picture)


def hand_to_pyplot(options: argparse.Namespace) -> tuple[Figure, list[str]]:
    from matplotlib import pyplot
    check_tex(options)
    sheet = OwnFigure(pyplot.figure(FigureClass=NotebookFigure if in_notebook() else Figure), options)
    try:
        with matplotlib.style.context(["default", style.SETTINGS]), drawn(sheet, options) as picture:
            return sheet.figure, untold(sheet, picture)
    except BaseException:
        pyplot.close(sheet.figure)
        raise


def draw_into(axes: object, options: argparse.Namespace) -> tuple[Figure, list[str]]:
    """In the user's own style, and without pyplot."""
    if flags := given(options, ("output", "animate", "size")):
        raise bad_input(f"{flags[0][2:]} does not go with ax, as the figure is yours to size and to save; leave it out")
    sheet = UsersAxes(axes, options)
    if len(sheet.places) == 1 and not given(options, NOT_FOR_DIAGRAMS) and not is_scan(options.files[0]):
        with open_run(options.files[0]) as run:
            options.diagram |= run.kind == "family"  # Its usual first panel would mark a state that is not drawn.
    with drawn(sheet, options) as picture:
        return sheet.figure, untold(sheet, picture)


def figure_of(words: Sequence[str], axes: object = None) -> Figure:
    """Drawn into the axes; or written to a file, if the words name one or ask for a GIF; or else handed to pyplot."""
    options = parse(words)
    if axes is not None:
        figure, notes = draw_into(axes, options)
    elif options.output or options.animate:
        figure, _, notes = write_picture(options)
    else:
        figure, notes = hand_to_pyplot(options)
    for note in notes:
        warnings.warn(note, Warning, stacklevel=3)
    return figure


def main(words: Sequence[str] | None = None) -> int:
    try:
        _, path, notes = write_picture(parse(sys.argv[1:] if words is None else words))
    except Error as error:
        print(f"fnls-plot: {error}", file=sys.stderr)
        return error.exit_code
    except KeyboardInterrupt:
        return 130
    for note in notes:
        print(f"fnls-plot: warning: {note}", file=sys.stderr)
    print(path)
    return 0
