"""The orders and grids of the experiments: the paper's, or fewer and smaller ones."""
from dataclasses import dataclass


@dataclass(frozen=True)
class Scope:
    alphas: tuple[float, ...]
    dense_alphas: tuple[float, ...]
    solution_alphas: tuple[float, ...]
    stationary_alphas: tuple[float, ...]
    sizes: tuple[int, ...]
    table_sizes: tuple[int, ...]
    spectrum_sizes: tuple[int, ...]
    small_size: int
    fine_omega_step: float


FULL = Scope(
    alphas=(1.1, 1.3, 1.5, 1.7, 1.9),
    dense_alphas=(1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.7, 1.8, 1.9, 2.0),
    solution_alphas=(1.1, 1.5, 1.9, 2.0),
    stationary_alphas=(1.1, 1.5, 1.9),
    sizes=(800, 1600, 3200, 6400, 12800, 25600, 51200, 102400),
    table_sizes=(3200, 6400, 12800, 25600),
    spectrum_sizes=(1600, 3200),
    small_size=800,
    fine_omega_step=0.01,
)

QUICK = Scope(
    alphas=(1.1, 1.9),
    dense_alphas=(1.1, 1.5, 1.9),
    solution_alphas=(1.1, 1.9),
    stationary_alphas=(1.5,),
    sizes=(800, 1600, 3200),
    table_sizes=(1600, 3200),
    spectrum_sizes=(200, 400),
    small_size=200,
    fine_omega_step=0.05,
)

# The grid of the experiments that vary something else.
FIXED_SIZE = 6400
