"""The cheap estimates of the errors of states, levels, rates and thresholds, against their true errors."""
import re

import pytest

from exact_states import (Known, airy_levels, algebraic_soliton, cubic_soliton, flat_top, power_soliton, pt_soliton,
                          true_errors, unstable_soliton)
from harness import solve

SPECTRAL = "-space_order spectral"
GRID, BOX = 0, 1


def printed_number(run, label):
    return re.search(label + r" *(-?[0-9.]+)", run.printed).group(1)


def last_place(number):
    return 10.0 ** -len(number.partition(".")[2])


@pytest.mark.parametrize("known, options, source, ranks", [
    (power_soliton(1, -1), "-grid 200", GRID, 1),
    (power_soliton(1, -1), f"-grid 100 -domain -5,5 {SPECTRAL}", BOX, 1),
    (power_soliton(1.8, -1, by_mass=True), "-grid 401", GRID, 3),
    (flat_top(-0.186), "-grid 200 -domain -30,30", GRID, 1),
    (pt_soliton(1.5), "-grid 300 -space_order 4", GRID, 1),
    (algebraic_soliton(-1), f"-grid 400 {SPECTRAL}", BOX, 2),
    (cubic_soliton(1.0, -0.3), f"-grid 400 {SPECTRAL}", BOX, 1),
    (unstable_soliton(2.3, -1), "-grid 300 -domain -12,12", GRID, 1),
    (Known("-alpha 1.5 -rho 1 -ground_state -chemical_potential -1", -1, mass=lambda _: 5.717066538),
     "-grid 96,97 -domain -8,8", GRID, 2)])
def test_the_estimates_of_a_state(tmp_path, known, options, source, ranks):
    run = solve(tmp_path, known.options, options, ranks=ranks)
    for name, error in true_errors(run, known).items():
        parts = run["estimate/" + name].ravel() / (known.rate if name == "eigenvalues" else 1)
        if parts.sum() == 0:
            assert error < 1e-9, name
            continue
        assert 0.7 < parts.sum() / error < 12, name
        assert parts.argmax() == source, name


@pytest.mark.parametrize("known, options", [
    (airy_levels(1), "-grid 200"),
    (Known("-alpha 1 -modes 1 -domain -1,1", eigenvalues=[1.15777388]), "-grid 127 -fit_walls"),
    (Known("-alpha 2 -modes 1 -domain -1.2,1.2 -shape r-1", eigenvalues=[5.783185963]), "-grid 48,48"),
    (Known("-alpha 2 -modes 1 -domain -12,12 -potential -2*(abs(x)<1)", eigenvalues=[-1.2077956677]),
     f"-grid 200 {SPECTRAL}")])
def test_the_estimate_of_a_level(tmp_path, known, options):
    run = solve(tmp_path, known.options, options)
    estimate = run["estimate/chemical_potential"].sum(axis=1).max()
    assert 0.7 < estimate / true_errors(run, known)["eigenvalues"] < 20


@pytest.mark.parametrize("grid", [100, 400, 3200])
def test_the_printed_digits_are_right(tmp_path, grid):
    mass = printed_number(solve(tmp_path, power_soliton(1, -1).options, f"-grid {grid}"), "  mass")
    assert abs(float(mass) - 4) <= 2 * last_place(mass)


def test_a_good_state_keeps_its_digits_and_has_no_warning(tmp_path):
    known = flat_top(-0.125)
    run = solve(tmp_path, known.options, f"-grid 400 -domain -60,60 {SPECTRAL}")
    assert printed_number(run, "  mass") == "1.985304062"
    assert "warning" not in run.printed


def test_a_coarse_stencil_is_warned_of(tmp_path):
    run = solve(tmp_path, power_soliton(1.8, -1, by_mass=True).options, "-grid 400")
    assert re.search("the grid may put the state off by .*-space_order spectral", run.printed)


def test_a_threshold_that_the_box_moves(tmp_path):
    family = f"-alpha 0.7 -nonlinearity n-n^2 -stationary -u0 0.5/(1+(x/9)^2) -chemical_potential -0.1 {SPECTRAL}"
    small, large = (solve(tmp_path, family, f"-family -0.02,2 -domain -{half},{half} -grid {half * 2 // 3 - 1}")
                    for half in (300, 3000))
    moved = abs(small["thresholds/mass_turns"][0, 0, 0] - large["thresholds/mass_turns"][0, 0, 0])
    assert 0.5 < small["threshold_errors/mass_turns"][0, 0, BOX] / moved < 10
    assert re.search("the box may put the threshold near .*enlarge -domain", small.printed)
    assert "may put the threshold" not in large.printed


def test_the_onset_of_an_oscillatory_instability_that_the_grid_moves(tmp_path):
    family = ("-alpha 1.4 -gamma 0.5 -rho -1 -potential 6*sin(x)^2 -u0 x*exp(-x^2) -chemical_potential 4.08 "
              "-family 4.18,2 -boundary periodic -domain -4*pi,4*pi -stationary -stability 1")
    coarse, finer = (solve(tmp_path, family, f"-grid {points}") for points in (96, 112))
    moved = abs(coarse["thresholds/loses_stability"][0, 0, 0] - finer["thresholds/loses_stability"][0, 0, 0])
    assert 1 < coarse["threshold_errors/loses_stability"][0, 0, GRID] / moved < 10
