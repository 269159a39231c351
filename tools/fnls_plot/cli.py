"""fnls-plot from start to end: options, read and draw, write."""
from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

import matplotlib.style

from . import style
from .encoding import encode_gif, encode_png
from .errors import BadInput, PlotError, WriteFailure
from .options import chosen_snapshot, output_path, parse, slice_point
from .pictures import SnapshotFigure, history_figure
from .run import Run, open_run
from .sampling import sections_of, spread

MAX_FRAMES = 60
MAX_FRAME_POINTS = 700  # about the pixels across the widest panel of a GIF


def draw(run: Run, options: argparse.Namespace) -> bytes:
    snapshot = chosen_snapshot(options, run)
    point = slice_point(options, run, snapshot)
    evolves = run.times[-1] > run.times[0]
    if options.animate:
        if not evolves:
            raise BadInput(f"--animate needs two or more snapshots, and {run.path} has one; leave it out")
        snapshots = spread(len(run.times), MAX_FRAMES)
        sections = sections_of(run, point, MAX_FRAME_POINTS)
        return encode_gif(SnapshotFigure(run, sections, snapshots, options.fields_only), snapshots)
    if run.dimension == 1 and evolves and options.time is None and options.snapshot is None:
        return encode_png(history_figure(run, options.fields_only))
    return encode_png(SnapshotFigure(run, sections_of(run, point), [snapshot], options.fields_only).figure)


def write(path: Path, picture: bytes) -> None:
    try:
        path.write_bytes(picture)
    except OSError as error:
        raise WriteFailure(f"cannot write {path}: {error.strerror}; give another place with -o") from error


def main(words: Sequence[str]) -> int:
    try:
        options = parse(words)
        with open_run(options.file) as run, matplotlib.style.context(["default", style.SETTINGS]):
            path = output_path(options)
            picture = draw(run, options)
        write(path, picture)
    except PlotError as error:
        print(f"fnls-plot: {error}", file=sys.stderr)
        return error.exit_code
    except KeyboardInterrupt:
        return 130
    print(path)
    return 0
