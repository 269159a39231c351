"""The search for the ω with the fewest iterations."""
from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from .programs import Problem, Programs

LARGEST_OMEGA = 3
OMEGA_STEP = 0.05


@dataclass(frozen=True)
class Curve:
    """Iterations against ω."""
    omegas: NDArray[np.float64]
    by_component: NDArray[np.float64]

    def component(self, index: int) -> "Curve":
        return Curve(self.omegas, self.by_component[:, [index]])

    @property
    def iterations(self) -> NDArray[np.float64]:
        return np.asarray(self.by_component.sum(axis=1))

    @property
    def fewest(self) -> float:
        return float(self.iterations.min())

    def best_omegas(self) -> list[float]:
        """Returns the longest unbroken run of ω that take the fewest iterations."""
        runs = groupby(zip(self.omegas, self.iterations), key=itemgetter(1))
        return max(([float(omega) for omega, _ in run] for count, run in runs if count == self.fewest), key=len)

    @property
    def best_omega(self) -> float:
        omegas = self.best_omegas()
        return omegas[len(omegas) // 2]

    @property
    def best_range(self) -> tuple[float, float]:
        omegas = self.best_omegas()
        return omegas[0], omegas[-1]


def search(programs: Programs, problem: Problem, method: str, step: float = OMEGA_STEP,
           circulant: str = "strang") -> Curve:
    omegas = np.round(step * np.arange(1, round(LARGEST_OMEGA / step) + 1), 6)
    lines = [f"-pc_type {method} -pc_circulant {circulant} -pc_omega {omega:g}" for omega in omegas]
    return Curve(omegas, programs.sweep(problem, lines)["iterations"])
