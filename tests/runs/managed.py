"""An independent solver for periodic problems whose symbol depends on t, and that have a map."""
import numpy as np
from scipy.integrate import solve_ivp


def wavenumbers(shape, side):
    return np.meshgrid(*(2 * np.pi * np.fft.fftfreq(points, side / points) for points in shape), indexing="ij")


def evolve(fields, symbols, rho, times, element=None):
    """Solves i u_t = K(t)u - ρnu piece by piece between the `times`, and applies element(t, fields) at their ends.

    symbols(t) gives the symbol of each component. It is never called at the end of a piece.
    """
    axes = tuple(range(1, fields.ndim))
    for start, end in zip(times, times[1:]):
        def slope(t, values, start=start, end=end):
            u = values.reshape(fields.shape)
            inside = np.clip(t, start + 1e-13, end - 1e-13)
            kinetic = np.fft.ifftn(np.array(symbols(inside)) * np.fft.fftn(u, axes=axes), axes=axes)
            return (-1j * (kinetic - rho * (abs(u) ** 2).sum(axis=0) * u)).ravel()
        solution = solve_ivp(slope, (start, end), fields.ravel(), method="DOP853", rtol=1e-12, atol=1e-13)
        fields = solution.y[:, -1].reshape(fields.shape)
        if element is not None:
            fields = element(end, fields)
    return fields
