"""An experiment's page: paragraphs, tables and figures."""
import math
from pathlib import Path
from typing import Iterable, Optional, Sequence, Union

from matplotlib.figure import Figure

from .figures import png


class Report:
    def __init__(self, title: str) -> None:
        self.title = title
        self.parts: list[Union[str, tuple[str, str]]] = []  # Markdown, or a figure's file name and description
        self.pictures: dict[str, bytes] = {}

    def table(self, caption: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        lines = ["| " + " | ".join(map(str, row)) + " |" for row in [header, *rows]]
        lines.insert(1, "|" + "---|" * len(header))
        self.parts += [caption, "\n".join(lines)]

    def paragraph(self, words: str) -> None:
        self.parts.append(words)

    def figure(self, name: str, description: str, figure: Figure) -> None:
        self.pictures[f"{name}.png"] = png(figure)
        self.parts.append((f"{name}.png", description))

    def markdown(self, picture_prefix: str = "") -> str:
        return "\n\n".join(part if isinstance(part, str) else f"![{part[1]}]({picture_prefix}{part[0]})"
                           for part in self.parts)

    def write_pictures(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in self.pictures.items():
            (folder / name).write_bytes(content)

    def write(self, page: Path) -> None:
        self.write_pictures(page.parent)
        page.write_text(f"# {self.title}\n\n{self.markdown()}\n", encoding="utf-8")


def count(iterations: float) -> str:
    return f"{iterations:.0f}" if math.isfinite(iterations) else "–"


def interval(ends: Sequence[float]) -> str:
    return f"{ends[0]:.2f}–{ends[1]:.2f}"


def beside(ours: str, printed: Optional[str]) -> str:
    """Our figure, and in brackets the paper's where it has one."""
    return ours if printed is None else f"{ours} ({printed})"
