"""Without a guess the search finds the lowest state; with one, it says what became of the guess."""
import os

import numpy as np
import pytest

import minimiser
from harness import assert_one_error, assert_same_run, fnls, solve

DOUBLE_WELL = "-mass 1 -alpha 2 -rho 2 -potential (x^2-4)^2"
PAIR = "-mass 1,1 -alpha 2 -gamma 0.5 -rho -50 -beta 2 -potential x^2/2 -space_order 8"
PLANE = "-alpha 2 -gamma 0.5 -grid 48,48 -domain -6,6 "
FAR_WELL = "-alpha 2 -potential x^2/100-60*exp(-((x-18)/0.1)^2) "


def search(folder, *options, ranks=1):
    return solve(folder, "-ground_state", *options, ranks=ranks)


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("problem, energy", [(DOUBLE_WELL, 3.0692), (PAIR, 17.6063)])
def test_a_symmetric_saddle_gives_way(tmp_path, problem, energy, ranks):
    run = search(tmp_path, problem, ranks=ranks)
    assert abs(run["ground_state/energy"] - energy) < 1e-4
    assert "warning" not in run.printed


def test_the_stored_options_repeat_the_search(tmp_path):
    run = search(tmp_path, DOUBLE_WELL)
    (tmp_path / "again.options").write_bytes(run.attrs["options"])
    assert_same_run(solve(tmp_path, "-options_file again.options"), run)


def test_a_lattice_gives_one_site_on_any_number_of_ranks(tmp_path):
    one, three = (search(tmp_path, "-mass 2 -alpha 2 -rho 2 -potential 5*cos(x)^2", ranks=ranks) for ranks in (1, 3))
    assert abs(abs(one.fields()) - abs(three.fields())).max() < 1e-8
    density = abs(one.fields()[0]) ** 2
    assert max(density[one["x"] > 0].sum(), density[one["x"] < 0].sum()) > 0.95 * density.sum()


def test_a_narrow_well_far_from_the_middle_sets_the_linear_level(tmp_path):
    run = search(tmp_path, FAR_WELL, "-rho 0 -mass 1")
    level = minimiser.linear_level(run, lambda x: x**2 / 100 - 60 * np.exp(-((x - 18) / 0.1) ** 2))
    assert run["ground_state/energy"] == pytest.approx(level, rel=1e-9)
    assert search(tmp_path, FAR_WELL, f"-rho -1 -chemical_potential {level + 1}")["ground_state/mass"] > 0.1
    printed = fnls(tmp_path, FAR_WELL, f"-overwrite -ground_state -rho 1 -chemical_potential {level + 1}", code=3)
    assert_one_error(printed, "below the lowest linear level")


def random_problem(seed):
    """Wells of unequal depth and width, or a lattice, in a weak trap; seeds take the kinds of problem in turn."""
    random = np.random.default_rng(seed)
    axes = ["x", "xy", "x", "x", "xyz", "x", "x"][seed % 7]
    grid, reach = {"x": ("127", 8), "xy": ("21,19", 4), "xyz": ("9,8,7", 2)}[axes]
    formula = "+".join(f"{random.uniform(0.02, 0.1):.2f}*{x}^2" for x in axes)
    if seed % 5 == 4:
        formula += "".join(f"+3*cos({random.uniform(1.5, 3):.2f}*{x}+{random.uniform(0, 6):.2f})" for x in axes)
    for _ in range(0 if seed % 5 == 4 else random.integers(2, 6)):
        width = random.uniform(0.15, 1) + 0.3 * (len(axes) - 1)
        squares = "+".join(f"({x}{0.75 * random.uniform(-reach, reach):+.2f})^2" for x in axes)
        formula += f"-{random.uniform(4, 6) / width**0.5:.2f}*exp(-({squares})/{width**2:.3f})"
    attraction = 2 / len(axes)
    rho, beta, goal = [
        (attraction, 1, {"mass": [1.5]}), (-10, 3, {"mass": [1, 0.6]}), (attraction, 0.1, {"mass": [1.5, 0.3]}),
        (-3, 1, {"mass": [1]}), (1, 1, {"mu": [-0.5]}), (-1, 2, {"mu": [6.0, 5.7]})][seed % 6]
    alpha = 2 if len(axes) > 1 else random.choice([1.4, 1.7, 2])
    return f"-grid {grid} -domain -{reach},{reach} -alpha {alpha} -beta {beta} -potential {formula}", formula, rho, goal


def evaluated(formula):
    return lambda *point: eval(formula.replace("^", "**"), {"exp": np.exp, "cos": np.cos, **dict(zip("xyz", point))})


@pytest.mark.parametrize("seed", range(int(os.environ.get("FNLS_SEARCHES", 6))))
def test_an_independent_minimiser_finds_the_same_lowest_value(tmp_path, seed):
    options, formula, rho, goal = random_problem(seed)
    potential = evaluated(formula)
    if "mu" in goal:  # they count from the linear level
        level = minimiser.linear_level(search(tmp_path, options, "-rho 0 -mass 1"), potential)
        goal["mu"] = [level + mu for mu in goal["mu"]]
    run = search(tmp_path, options, f"-rho {rho} -mass" if "mass" in goal else f"-rho {rho} -chemical_potential",
                 ",".join(map(str, *goal.values())))
    found = run["ground_state/energy"] - np.dot(goal.get("mu", 0), run["ground_state/mass"]).sum()
    assert -1e-5 < found - minimiser.lowest(run, potential, **goal) < 1e-7, options


def test_starts_that_end_on_different_minima_are_reported(tmp_path):
    """Each well holds a multiple of sech, whose action is 1/12 in the deeper well and 3/4 in the other."""
    run = search(tmp_path, "-alpha 2 -rho 2 -chemical_potential -1 -space_order spectral -grid 240 -domain -30,30",
                 "-potential -0.5*sech(x-2)^2-1.5*sech(x+18)^2")
    assert "2 different local minima or saddles; the next has 0.67 more action" in run.printed


def test_a_single_well_stays_cheap(tmp_path):
    for rho in (-2, 2):
        run = search(tmp_path, f"-potential x^2 -mass 5 -rho {rho} -ground_state_monitor")
        assert run.printed.count("ground state residual") <= 4 * run["ground_state/iterations"]
        assert "minima" not in run.printed


@pytest.mark.parametrize("options, energy, words", [
    (DOUBLE_WELL + " -u0 exp(-x^2/16)", 3.4717, "is a saddle"),
    (DOUBLE_WELL + " -kick 1", 3.4717, "is a saddle"),
    (PAIR + " -u0 exp(-x^2/16) -v0 exp(-(0.3*x)^2)", 17.9925, "is a saddle"),
    # Whether an exactly odd guess stays odd would be up to rounding.
    ("-mass 1 -alpha 2 -rho 0 -potential x^2 -u0 (x+1e-9)*exp(-x^2)", 0.9998, "lost the guess's odd parity in x"),
])
def test_a_guess_keeps_its_result_and_draws_a_warning(tmp_path, options, energy, words):
    run = search(tmp_path, options)
    assert abs(run["ground_state/energy"] - energy) < 1e-4
    assert words in run.printed


@pytest.mark.parametrize("guess, words", [("x+i*y", "is a saddle"), ("x-1+i*y", "lost the guess's winding")])
def test_a_vortex_in_a_trap_is_no_minimum(tmp_path, guess, words):
    run = search(tmp_path, PLANE, f"-rho -100 -mass 1 -potential (x^2+y^2)/2 -u0 ({guess})*exp(-(x^2+y^2)/4)")
    assert words in run.printed
    assert run.printed.count("is a saddle") + run.printed.count("has lost") == 2  # The summary repeats it.


@pytest.mark.parametrize("options", [
    "-rho 2 -mass 2 -u0 sech(x)*exp(1i)",  # phase and translation
    "-alpha 2 -rho 2 -mass 2 -grid 120 -u0 sech(x)",  # between two points of a coarse grid
    "-alpha 2 -rho 2 -chemical_potential -1,-1 -u0 sech(x) -v0 2*sech(x)",  # Manakov's mixing
    *(PLANE + f"-rho -50 -beta 2 -mass 1 -potential (x^2+y^2)/2 -u0 exp(-x^2-y^2+{side}) -v0 exp(-x^2-y^2-{side})"
      for side in ("x", "(x+y)")),  # rotation: the grid prefers one of these
    PLANE + "-rho -100 -mass 1 -potential 5*(sqrt(x^2+y^2)-3)^2 -u0 (x+i*y)*exp(-(x^2+y^2)/18)",  # a current in a ring
])
def test_a_symmetry_is_no_saddle(tmp_path, options):
    printed = search(tmp_path, options).printed
    assert "saddle" not in printed
    assert "has lost" not in printed
