"""Seeded random states, whose verdicts of stability are compared with NumPy's dense spectrum.

test_stability.py tries a few. To try the first 300, run this file with the argument 300.
"""
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from harness import ENVIRONMENT, Output, command, solve
from linearised import Linearised, complexes

# The reference splits the zeros of symmetries by about this much.
REFERENCE_ERROR = 2e-4
LATTICE = "-boundary periodic -domain -4*pi,4*pi -grid 96"


def gap_soliton(draw):
    shape = "x*exp(-x^2)" if draw(0, 1) < 0.5 else "exp(-x^2)"
    return (f"{LATTICE} -alpha {draw(1.2, 2)} -gamma 0.5 -nonlinearity -n -potential {draw(4, 8)}*sin(x)^2 -u0 {shape}",
            f"-mass {draw(0.3, 2)}")


def pt_lattice(draw):
    potential = f"-{draw(2, 5)}*(cos(x)^2+{draw(0.1, 0.48)}i*sin(2*x))"
    return f"{LATTICE} -alpha {draw(1.2, 2)} -nonlinearity n -potential {potential} -u0 sech(x)", f"-mass {draw(1, 3)}"


def pt_well(draw):
    potential = f"-{draw(1, 3)}*sech(x)^2-{draw(0.3, 1.4)}i*sech(x)*tanh(x)"
    return (f"-grid 80 -domain -10,10 -alpha {draw(1.3, 2)} -nonlinearity n -potential {potential} -u0 sech(x)",
            f"-mass {draw(0.5, 3)}")


def dissipative(draw):
    return (f"-grid 64 -domain -8,8 -alpha {draw(1.4, 2)} -nonlinearity (1+{draw(0.2, 0.6)}i)*n "
            f"-potential x^2/{draw(2, 9)}+{draw(0.5, 1.2)}i*exp(-x^2/{draw(1, 9)})-0.2i -u0 exp(-x^2/2)", "")


def coupler(draw):
    sign = "-" if draw(0, 1) < 0.5 else ""
    return (f"-grid 64 -domain -9,9 -alpha {draw(1.5, 2)} -nonlinearity n1;n2 -coupling {draw(0.1, 1)} "
            f"-u0 sech(x);{sign}sech(x)", f"-mass {draw(3, 7)}")


def excited_level(draw):
    polynomial = ["x", "(2*x^2-1)", "(2*x^3-3*x)"][int(draw(0, 2.99))]
    return (f"-grid 64 -domain -7,7 -alpha {draw(1.5, 2)} -nonlinearity {draw(-1, 1)}*n -potential x^2 "
            f"-u0 {polynomial}*exp(-x^2/2)", f"-mass {draw(0.5, 5)}")


def vortex(draw, rotation=0):
    return (f"-grid 15,15 -domain -5,5 -boundary periodic -alpha {draw(1.6, 2)} -nonlinearity {draw(-1, 1)}*n "
            f"-potential r^2/2 -rotation {rotation} -u0 (x+i*y)*exp(-r^2/2)", f"-mass {draw(5, 30)}")


def rotating_vortex(draw):
    return vortex(draw, draw(0.1, 1))


KINDS = [gap_soliton, pt_lattice, pt_well, dissipative, coupler, excited_level, vortex, rotating_vortex]


def random_state(seed):
    """Returns the options of the equation, and those of the goal."""
    generator = np.random.default_rng(seed)
    return KINDS[seed % len(KINDS)](lambda low, high: round(generator.uniform(low, high), 3))


def assert_verdict_holds(run, spectrum):
    growth, limit = run["stability/growth_rate"][0], run["stability/detection_limit"][0]
    first = complexes(run["stability/eigenvalues"][0])[0]
    assert abs(spectrum - first).min() < 1e-5
    assert growth == max(first.real, 0)
    assert spectrum.real.max() <= max(growth, run["stability/symmetry_growth"][0], limit) + REFERENCE_ERROR


def check_state(folder, seed):
    """Checks the verdicts with and without dense algebra. Returns both runs, or None if there is no such state."""
    equation, goal = random_state(seed)
    options = [equation, goal, "-stationary -space_order spectral -stability 1"]
    search = subprocess.run(command(*options, "-overwrite"), cwd=folder, env=ENVIRONMENT, capture_output=True)
    if search.returncode == 3:
        return None
    assert search.returncode == 0, search.stderr
    dense = Output(Path(folder) / "fnls.h5")
    spectrum = Linearised(equation, dense).eigenvalues()
    assert_verdict_holds(dense, spectrum)
    assert dense["stability/detection_limit"][0] < 1e-2
    matrix_free = solve(folder, *options, "-eps_dense_size 0")
    assert_verdict_holds(matrix_free, spectrum)
    return dense, matrix_free


def main(count):
    for seed in range(count):
        print(seed, KINDS[seed % len(KINDS)].__name__, end=": ", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            runs = check_state(folder, seed)
        verdicts = [f"growth {run['stability/growth_rate'][0]:.5f}, limit {run['stability/detection_limit'][0]:.1e}"
                    for run in runs or []]
        print("; without dense algebra, ".join(verdicts) or "no state")


if __name__ == "__main__":
    main(int(sys.argv[1]))
