"""Stationary states, levels and growth rates of the whole space that are known exactly, with their options."""
from dataclasses import dataclass
from typing import Callable, Optional

import numpy as np

from linearised import complexes

# The masses of the cubic solitons with mu = -1 on the whole line, by alpha.
CUBIC_MASSES = {1.0: 2.469335527, 1.2: 3.081425664, 1.5: 3.608684083}
# Minus the zeros of Ai' and Ai, in turn: the levels of |k| + x^2.
AIRY_LEVELS = [1.018792971647471, 2.338107410459767, 3.248197582179837, 4.087949444130971]


@dataclass
class Known:
    """Each function takes a state's mu. The eigenvalues are the levels, or the leading ones of stability."""
    options: str
    mu: Optional[float] = None
    profile: Optional[Callable] = None
    mass: Optional[Callable] = None
    eigenvalues: Optional[list] = None
    rate: float = 1


def sech(x):
    return 2 * np.exp(-abs(x)) / (1 + np.exp(-2 * abs(x)))


def mass_of(profile):
    x = np.arange(-400, 400, 0.01)
    return lambda mu: 0.01 * np.sum(abs(profile(mu, x)) ** 2)


def power_profile(power):
    return lambda mu, x: (-(power + 1) * mu) ** (0.5 / power) * sech(power * np.sqrt(-mu) * x) ** (1 / power)


def power_soliton(power, mu, by_mass=False):
    profile = power_profile(power)
    mass = mass_of(profile)
    goal = f"-stationary -u0 sech(x) -chemical_potential {mu}"
    if by_mass:
        goal = f"-ground_state -mass {float(mass(mu))!r}"
    return Known(f"-alpha 2 -nonlinearity n^{power} {goal}", mu, profile, mass)


def unstable_soliton(power, mu):
    """The growth rate comes from dense algebra on the exact profile, and is proportional to mu."""
    points, length = 640, 40
    x = (np.arange(points) / points - 0.5) * length
    k = 2 * np.pi * np.fft.fftfreq(points, length / points)
    linear = np.fft.ifft(k[:, None] ** 2 * np.fft.fft(np.eye(points), axis=0), axis=0).real + np.eye(points)
    f = np.diag(power_profile(power)(-1, x) ** (2 * power))
    inverse = np.linalg.inv((linear - f) @ (linear - (2 * power + 1) * f) + 200 * np.eye(points))
    growth = -mu * np.sqrt(200 - 1 / np.linalg.eigvals(inverse).real.max())
    known = power_soliton(power, mu)
    # The state's rate is the mean of K + n f'(n) under the density, and Pohozaev's identity gives both means.
    kinetic = -mu * power / (power + 2)
    rate = kinetic + power * (kinetic - mu)
    return Known(known.options + " -stability 1", mu, known.profile, known.mass, [growth], rate)


def flat_top(mu, family=""):
    def profile(mu, x):
        decay = sech(2 * np.sqrt(-mu) * x)
        return np.sqrt(-4 * mu * decay / (decay + np.sqrt(1 + 16 * mu / 3)))
    options = f"-alpha 2 -nonlinearity n-n^2 -stationary -u0 0.5*sech(x/3) -chemical_potential {mu} {family}"
    return Known(options, None if family else mu, profile, mass_of(profile))


def algebraic_soliton(mu):
    return Known(f"-alpha 1 -nonlinearity sqrt(n) -stationary -u0 1/(1+x^2) -chemical_potential {mu}", mu,
                 lambda mu, x: -2 * mu / (1 + (mu * x) ** 2), lambda mu: -2 * np.pi * mu)


def cubic_soliton(alpha, mu):
    return Known(f"-alpha {alpha} -rho 1 -ground_state -chemical_potential {mu}", mu,
                 mass=lambda mu: CUBIC_MASSES[alpha] * (-mu) ** (1 - 1 / alpha))


def pt_soliton(gain):
    def profile(_, x):
        return np.sqrt(1 + gain ** 2 / 9) * sech(x) * np.exp(2j * gain / 3 * np.arctan(np.tanh(x / 2)))
    return Known(f"-alpha 2 -rho 1 -potential -sech(x)^2-{gain}i*sech(x)*tanh(x) -stationary -u0 sech(x) "
                 "-chemical_potential -1", -1, profile, mass_of(profile))


def airy_levels(strength):
    scale = strength ** (1 / 3)
    levels = [scale * level for level in AIRY_LEVELS]
    return Known(f"-alpha 1 -potential {strength}*x^2 -modes 4", eigenvalues=levels, rate=scale)


def plane_oscillator(frequency):
    return Known(f"-alpha 2 -potential {frequency}^2*(x^2+y^2) -domain -6,6,-6,6 -modes 3",
                 eigenvalues=[2 * frequency, 4 * frequency, 4 * frequency], rate=frequency)


def seeded(seed):
    """The kinds come in turn, with random parameters."""
    random = np.random.default_rng(seed)

    def between(low, high):
        return round(float(random.uniform(low, high)), 3)

    kinds = [lambda: power_soliton(between(0.5, 3), -between(0.1, 3)),
             lambda: airy_levels(between(0.3, 3)),
             lambda: flat_top(-between(0.05, 0.1), f"-family {-between(0.15, 0.185)},3"),
             lambda: unstable_soliton(between(2.3, 3), -between(0.5, 2)),
             lambda: cubic_soliton([1.0, 1.2, 1.5][seed % 3], -between(0.5, 2)),
             lambda: pt_soliton(between(0.3, 2)),
             lambda: power_soliton(between(0.5, 1.8), -between(0.2, 3), by_mass=True),
             lambda: algebraic_soliton(-between(0.5, 2)),
             lambda: flat_top(-between(0.02, 0.186)),
             lambda: plane_oscillator(between(0.7, 1.5))]
    return kinds[seed % len(kinds)]()


def true_errors(run, known):
    """The largest relative errors over a run's states, by name, as far as the exact values are known."""
    errors = {}
    if "modes/eigenvalues" in run:
        return {"eigenvalues": abs(complexes(run["modes/eigenvalues"]) - known.eigenvalues).max() / known.rate}
    group = "family" if "family/mass" in run else "ground_state"
    masses = run[group + "/mass"].ravel()
    mus = [known.mu] if known.mu else run[group + "/chemical_potential"].ravel()
    errors["chemical_potential"] = abs(run[group + "/chemical_potential"].ravel() / mus - 1).max()
    errors["mass"] = max(abs(mass / known.mass(mu) - 1) for mass, mu in zip(masses, mus))
    if known.profile:
        errors["field"] = max(distance(run.fields(k)[0], known.profile(mu, run["x"])) for k, mu in enumerate(mus))
    if known.eigenvalues:
        errors["eigenvalues"] = abs(run["stability/growth_rate"][0] - known.eigenvalues[0]) / known.rate
    return errors


def distance(found, exact):
    """Over the peak, and whatever the phase."""
    overlap = np.vdot(exact, found)
    return abs(found - exact * overlap / abs(overlap)).max() / abs(exact).max()
