"""Shows how a run is getting on, in a terminal or a notebook."""
from __future__ import annotations

import shutil
import sys
import time

QUIET_SECONDS = 1.0  # a shorter run shows nothing
NOTEBOOK_WIDTH = 110


def in_notebook() -> bool:
    return "ipykernel" in sys.modules


class Progress:
    """One line that always holds the program's latest, and is wiped at the end. If `verbose`, all lines stay."""

    def __init__(self, wanted: bool | None, verbose: bool) -> None:
        self._stream = sys.stdout if in_notebook() else sys.stderr  # a notebook paints stderr red
        self._wanted = in_notebook() or self._stream.isatty() if wanted is None else wanted
        self._verbose = verbose
        self._begun = time.monotonic()
        self._shown = 0

    def __call__(self, line: str, transient: bool) -> None:
        showing = self._wanted and time.monotonic() > self._begun + QUIET_SECONDS
        if (self._verbose and not transient) or (showing and line.startswith("warning: ")):
            self.wipe()
            print(line, file=sys.stdout if self._verbose else self._stream, flush=True)
        elif showing and line.strip():
            width = NOTEBOOK_WIDTH if in_notebook() else shutil.get_terminal_size().columns - 1
            text = f"fnls: {line.strip()}"[:width]
            print(f"\r{text:{self._shown}}", end="", file=self._stream, flush=True)
            self._shown = len(text)

    def wipe(self) -> None:
        if self._shown:
            print(f"\r{'':{self._shown}}\r", end="", file=self._stream, flush=True)
            self._shown = 0
