"""The paper's method, DNCB-preconditioned GMRES from a zero guess, in SciPy with every cheap saving taken."""
import ctypes
import inspect
import time

import numpy as np
from numpy.typing import NDArray
from scipy import fft, special
from scipy.sparse.linalg import LinearOperator, gmres

from .measure import Fields

Reals = NDArray[np.float64]
STEP, RHO, TOLERANCE = 0.01, -2.0, 1e-10
RELATIVE = "rtol" if "rtol" in inspect.signature(gmres).parameters else "tol"


class Solver:
    """The real block system acts on z + iy as i + T - D, so one complex FFT pair serves both blocks."""

    def __init__(self, points: int, alpha: float, s: float) -> None:
        j = np.arange(1, points)
        ratios = (j - 1 - alpha / 2) / (j + alpha / 2)
        column = s * special.binom(alpha, alpha / 2) * ((points + 1) / 40) ** alpha * np.append(1, ratios.cumprod())
        self.points = points
        self.s = s
        self.length = fft.next_fast_len(2 * points)
        self.toeplitz = 2 * fft.fft(column, self.length).real - column[0]
        self.strang = 2 * fft.fft(column[:points // 2], points).real - column[0]

    def move(self, old: Fields, density: Reals) -> Fields:
        """Returns the next level of one component, by a solve for its mean with the old level."""
        d = self.s * RHO * density
        omega = np.sqrt(-d.min())
        shift = 1j - d
        # These are the inverses of DNCB's two factors, on the grid and on the spectrum.
        first = 1 / (omega - d)
        second = 1 / (omega + 1j + self.strang)

        def product(vector: Reals) -> Reals:
            spectrum = fft.fft(vector.view(complex), self.length)
            spectrum *= self.toeplitz
            result: Fields = fft.ifft(spectrum, overwrite_x=True)[:self.points]
            result += shift * vector.view(complex)
            return result.view(float)

        def dncb(vector: Reals) -> Reals:
            spectrum = fft.fft(first * vector.view(complex), overwrite_x=True)
            spectrum *= second
            return np.asarray(fft.ifft(spectrum, overwrite_x=True)).view(float)

        matrix, inverse = (LinearOperator((2 * self.points,) * 2, action, dtype=float) for action in (product, dncb))
        mean, failure = gmres(matrix, (-old.conj()).view(float), M=inverse, restart=30, atol=0, **{RELATIVE: TOLERANCE})
        if failure:
            raise ArithmeticError("SciPy's GMRES did not converge")
        return np.asarray(2j * mean.view(complex).conj() - old)


def run(points: int, alpha: float, steps: int) -> tuple[float, Fields]:
    """Returns the median seconds of an LICD step of the paper's coupled problem, and the last level."""
    # Without this glibc returns NumPy's temporaries to the kernel, and page faults would flatter fnls severalfold.
    for parameter, size in ((-1, 1 << 30), (-3, 1 << 25)):  # M_TRIM_THRESHOLD, M_MMAP_THRESHOLD
        ctypes.CDLL(None).mallopt(parameter, size)
    x = np.linspace(-20, 20, points + 2)[1:-1]
    start_up, solver = Solver(points, alpha, STEP / 2), Solver(points, alpha, STEP)
    levels = [np.array([np.exp(2j * sign * x) / np.cosh(x + sign) for sign in (1, -1)])] * 2
    for _ in range(6):  # The first step is Crank-Nicolson's, by fixed-point iteration.
        levels[1] = np.array([start_up.move(u, (abs(np.array(levels)) ** 2).sum((0, 1)) / 2) for u in levels[0]])
    seconds = []
    for _ in range(steps - 1):
        begun = time.perf_counter()
        density = (levels[1].real ** 2 + levels[1].imag ** 2).sum(0)
        levels = [levels[1], np.array([solver.move(u, density) for u in levels[0]])]
        seconds.append(time.perf_counter() - begun)
    return float(np.median(seconds)), levels[1]
