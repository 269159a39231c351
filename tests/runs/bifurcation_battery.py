"""Seeded families in symmetric wells, lattices and couplers, against a dense count of negative directions.

The energy's count changes at each fold and bifurcation, and nowhere else. test_bifurcations.py tries a few. To try 300,
run this file with the argument 300.
"""
import re
import sys
import tempfile
from pathlib import Path

import numpy as np

from harness import Output, fnls, start
from linearised import linear_part

NOISE = 1e-7  # of an eigenvalue; the phase's is zero


def case(seed):
    """Returns the linear part, the cubic and quintic coefficients, and the level that the family leaves."""
    random = np.random.default_rng(seed)
    depth, distance, middle = random.uniform([1.5, 1, 0], [5, 2.5, 4]).round(2)
    wells = f"-{depth}*(exp(-(x-{distance})^2)+exp(-(x+{distance})^2))"
    linear = random.choice([f"-potential {wells} -u0 0", f"-potential {wells}-{middle}*exp(-4*x^2)+x^2/20 -u0 0",
                            f"-potential {depth}*sin(pi*x/4)^2 -u0 0",
                            f"-potential {wells} -coupling {middle / 8 + 0.05:.3f} -beta 0 -u0 0;0"])
    linear += f" -alpha {random.uniform(1.1, 2):.2f} -boundary periodic -domain -8,8 -grid 48"
    return linear, random.choice([-1, 1]), random.choice([0, 0, -0.05]), random.integers(3)


def negative_directions(matrix, cubic, quintic, state, mu):
    """The state is real, so the real and the imaginary changes have a matrix each."""
    n = abs(state.ravel())**2
    diagonals = cubic * n + quintic * n**2, 3 * cubic * n + 5 * quintic * n**2
    return sum((np.linalg.eigvalsh(matrix - np.diag(mu + diagonal)) < -NOISE).sum() for diagonal in diagonals)


def compare(folder, seed):
    """Returns the numbers of steps in which the count changes, of those that have no threshold, and of the thresholds
    in other steps; and whether the run has warned of a lost mode."""
    linear, cubic, quintic, level = case(seed)
    matrix = linear_part(linear).real
    fnls(folder, linear, "-modes 3 -overwrite -output modes.h5")
    process = start(folder, re.sub(r"-u0 \S+", "", linear), f"-stationary -nonlinearity {cubic}*n+{quintic}*n^2",
                    f"-initial_file modes.h5 -initial_snapshot {level} -mass 0.02 -family 8")
    printed = process.communicate()[0]
    if "no stationary state was found" in printed:  # The mode was an arbitrary one of a double level.
        return 0, 0, 0, 0
    assert process.returncode == 0, printed
    run = Output(Path(folder) / "fnls.h5")
    mu, mass = run["family/chemical_potential"][:, 0], run["family/mass"].sum(axis=1)
    counts = [negative_directions(matrix, cubic, quintic, run.fields(k), mu[k]) for k in range(len(mu))]
    changing = set(np.flatnonzero(np.diff(counts)))
    path = np.transpose([mu, mass])
    found = set()
    for place in (row for name in ("fold", "bifurcation") for row in run.get("thresholds/" + name, ())):
        ways = np.linalg.norm(path - [place[0, 0], place[1].sum()], axis=1)
        found.add((ways[:-1] + ways[1:] - np.linalg.norm(np.diff(path, axis=0), axis=1)).argmin())
    return len(changing), len(changing - found), len(found - changing), "may cross" in printed


def main(cases):
    totals = np.zeros(4, int)
    for seed in range(cases):
        with tempfile.TemporaryDirectory() as folder:
            numbers = compare(folder, seed)
        totals += numbers
        if any(numbers[1:3]):
            print(f"seed {seed}: {numbers[1]} missed, {numbers[2]} false: {case(seed)}")
    print("{} steps change the count; {} of them have no threshold, and {} other steps have one. {} runs warn."
          .format(*totals))
    return int(totals[1:3].any())


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1])))
