"""Seeded random states and short families, whose verdicts of stability are compared with NumPy's dense spectrum.

test_stability.py tries a few. To try 300 states, run this file with the argument 300.
"""
import subprocess
import sys
import tempfile
from collections import Counter
from itertools import count
from pathlib import Path

import numpy as np

from harness import ENVIRONMENT, Output, command, solve
from linearised import Linearised, LinearisedInShape, complexes

VERDICTS = ["unknown", "stable", "critical", "unstable", "marginal", "unstable on the grid"]
# The reference splits the zeros of symmetries by about this much.
REFERENCE_ERROR = 2e-4
# Without dense algebra, all growth above this share of the state's rate must be found.
DETECTION_LIMIT = 0.01
LATTICE = "-boundary periodic -domain -4*pi,4*pi -grid 96"


def gap_soliton(draw):
    shape = "x*exp(-x^2)" if draw(0, 1) < 0.5 else "exp(-x^2)"
    return (f"{LATTICE} -alpha {draw(1.2, 2)} -gamma 0.5 -nonlinearity -n -potential {draw(4, 8)}*sin(x)^2 -u0 {shape}",
            draw(0.3, 2))


def lattice_dipole(draw):
    """It lies off the middle of the box, and has a phase of its own."""
    return (f"{LATTICE} -alpha {draw(1.2, 2)} -gamma 0.5 -nonlinearity n -potential {draw(2, 6)}*sin(x)^2 "
            f"-u0 exp({draw(0, 3)}i)*(exp(-x^2)-exp(-(x-pi)^2))", draw(1, 5))


def pt_lattice(draw):
    potential = f"-{draw(2, 5)}*(cos(x)^2+{draw(0.1, 0.48)}i*sin(2*x))"
    return f"{LATTICE} -alpha {draw(1.2, 2)} -nonlinearity n -potential {potential} -u0 sech(x)", draw(1, 3)


def pt_well(draw):
    potential = f"-{draw(1, 3)}*sech(x)^2-{draw(0.3, 1.4)}i*sech(x)*tanh(x)"
    return (f"-grid 80 -domain -10,10 -alpha {draw(1.3, 2)} -nonlinearity n -potential {potential} -u0 sech(x)",
            draw(0.5, 3))


def dissipative(draw):
    tilt = draw(0, 0.3) if draw(0, 1) < 0.5 else 0
    return (f"-grid 64 -domain -8,8 -alpha {draw(1.4, 2)} -nonlinearity (1+{draw(0.2, 0.6)}i)*n "
            f"-potential x^2/{draw(2, 9)}+{tilt}*sin(x)+{draw(0.5, 1.2)}i*exp(-x^2/{draw(1, 9)})-0.2i "
            "-u0 exp(-x^2/2)", None)


def coupler(draw):
    second = ["sech(x)", "-sech(x)", "sech(x)/4"][int(draw(0, 2.99))]
    return (f"-grid 64 -domain -9,9 -alpha {draw(1.5, 2)} -nonlinearity n1;n2 -coupling {draw(0.1, 1)} "
            f"-u0 sech(x);{second}", draw(3, 7))


def pt_coupler(draw):
    angle = draw(0.1, 1)
    gain = round(np.sin(angle) / 2, 3)
    return (f"-grid 56 -domain -8,8 -alpha {draw(1.5, 2)} -nonlinearity n1;n2 -coupling 0.5 "
            f"-potential {gain}i;-{gain}i -u0 exp({angle / 2}i)*sech(x);exp(-{angle / 2}i)*sech(x)", draw(2.5, 6))


def excited_level(draw):
    polynomial = ["x", "(2*x^2-1)", "(2*x^3-3*x)"][int(draw(0, 2.99))]
    skew = draw(0, 0.5) if draw(0, 1) < 0.5 else 0
    return (f"-grid 64 -domain -7,7 -alpha {draw(1.5, 2)} -nonlinearity {draw(-1, 1)}*n -potential x^2+{skew}*sin(x) "
            f"-u0 {polynomial}*exp(-x^2/2)", draw(0.5, 5))


def vortex(draw, rotation=0):
    return (f"-grid 15,15 -domain -5,5 -boundary periodic -alpha {draw(1.6, 2)} -nonlinearity {draw(-1, 1)}*n "
            f"-potential r^2/2 -rotation {rotation} -u0 (x+i*y)*exp(-r^2/2)", draw(5, 30))


def rotating_vortex(draw):
    return vortex(draw, draw(0.1, 1))


def interval(draw):
    left, right = draw(3, 4.5), draw(3, 4.5)
    wave = f"sin({int(draw(1, 3.99))}*pi*(x+{left})/{round(left + right, 3)})"
    return (f"-grid 60 -domain -5,5 -shape (x+{left})*(x-{right}) -alpha {draw(1.2, 2)} "
            f"-nonlinearity {draw(-1, 1.5)}*n -u0 {wave}", draw(0.5, 5))


def disc_or_ring(draw):
    shape = f"r-{draw(3.4, 3.9)}" if draw(0, 1) < 0.5 else f"(r-{draw(0.6, 1.2)})*(r-{draw(3.4, 3.9)})"
    return (f"-grid 16,16 -domain -4,4 -shape {shape} -alpha {draw(1.4, 2)} -nonlinearity {draw(-1, 1)}*n "
            f"-u0 -({shape})*(x+i*y)^{int(draw(1, 2.99))}/(1+r^2)", draw(2, 12))


KINDS = [gap_soliton, lattice_dipole, pt_lattice, pt_well, dissipative, coupler, pt_coupler, excited_level, vortex,
         rotating_vortex, interval, disc_or_ring]


def random_state(seed):
    """Returns the options of the equation, and the mass unless gain and loss fix it."""
    generator = np.random.default_rng(seed)
    return KINDS[seed % len(KINDS)](lambda low, high: round(generator.uniform(low, high), 3))


def reference(equation, run, snapshot=0):
    """Returns all eigenvalues of a stored state, and its rate σ."""
    if "-shape" in equation:
        with tempfile.TemporaryDirectory() as folder:
            ground = solve(folder, equation, "-ground_state -mass 1 -nonlinearity 0 -u0 1 -space_order spectral")
        linearised = LinearisedInShape(equation, run, snapshot, ground)
    else:
        linearised = Linearised(equation, run, snapshot)
    return linearised.eigenvalues(), linearised.rate()


def assert_verdict_holds(run, spectrum, rate, snapshot=0):
    """Returns the verdict's name."""
    growth, limit, of_symmetry = (run["stability/" + name][snapshot]
                                  for name in ("growth_rate", "detection_limit", "symmetry_growth"))
    verdict = VERDICTS[int(run["stability/verdict"][snapshot])]
    first = complexes(run["stability/eigenvalues"][snapshot])[0]
    fastest = spectrum.real.max()
    assert verdict != "unknown"
    assert abs(spectrum - first).min() < 1e-5
    assert growth == max(first.real, 0)
    assert (verdict in ("stable", "critical")) == (growth == 0)
    assert fastest <= max(growth, of_symmetry, limit) + REFERENCE_ERROR
    assert fastest <= max(growth, of_symmetry, DETECTION_LIMIT * rate) + REFERENCE_ERROR
    return verdict


def check_family(folder, equation, options):
    """The family must reach its end, and a threshold must lie where the verdicts differ."""
    run = solve(folder, *options)
    verdicts = [assert_verdict_holds(run, *reference(equation, run, k), k) for k in range(len(run["t"]))]
    changes = sum(len(run.get("thresholds/" + name, [])) for name in ("loses_stability", "gains_stability"))
    if {verdicts[0], verdicts[-1]} <= {"stable", "unstable"}:
        assert changes % 2 == (verdicts[0] != verdicts[-1])
    return f"a family with {changes} thresholds"


def check_state(folder, seed):
    """Checks the verdicts with and without dense algebra, and in every third round of the kinds a family too.

    Returns what was found, in words, or nothing if there is no such state.
    """
    equation, mass = random_state(seed)
    options = [equation, f"-mass {mass}" if mass else "", "-stationary -space_order spectral -stability 1"]
    search = subprocess.run(command(*options, "-overwrite"), cwd=folder, env=ENVIRONMENT, capture_output=True,
                            text=True)
    if search.returncode == 3:
        assert not (Path(folder) / "fnls.h5").exists(), search.stderr
        return []
    assert search.returncode == 0, search.stderr
    run = Output(Path(folder) / "fnls.h5")
    spectrum, rate = reference(equation, run)
    findings = [assert_verdict_holds(run, spectrum, rate)]
    assert run["stability/detection_limit"][0] < 1e-2
    matrix_free = solve(folder, *options, "-eps_dense_size 0")
    findings.append("without dense algebra " + assert_verdict_holds(matrix_free, spectrum, rate))
    round_of_kinds = seed // len(KINDS)
    if mass and round_of_kinds % 3 == 0:
        method = "-eps_dense_size 0" if round_of_kinds % 2 else ""
        findings.append(check_family(folder, equation, [*options, f"-family {1.15 * mass},2", method]))
    return findings


def main(states):
    totals = Counter()
    for seed in count():
        print(seed, KINDS[seed % len(KINDS)].__name__, end=": ", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            findings = check_state(folder, seed)
        print("; ".join(findings) or "no state")
        totals.update([*findings, "states" if findings else "no state"])
        if totals["states"] == states:
            break
    for finding, number in sorted(totals.items()):
        print(f"{number:4} {finding}")


if __name__ == "__main__":
    main(int(sys.argv[1]))
