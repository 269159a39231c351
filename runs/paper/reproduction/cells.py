"""How figures are written in the tables."""
import math
from typing import Optional, Sequence


def count(iterations: float) -> str:
    return f"{iterations:.0f}" if math.isfinite(iterations) else "–"


def interval(ends: Sequence[float]) -> str:
    return f"{ends[0]:.2f}–{ends[1]:.2f}"


def beside(ours: str, printed: Optional[str]) -> str:
    """Our figure, and in brackets the paper's where it has one."""
    return ours if printed is None else f"{ours} ({printed})"
