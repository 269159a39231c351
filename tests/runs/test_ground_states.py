"""Published values, exact solitons, and states that do not exist."""
import numpy as np
import pytest

import dense
from harness import assert_one_error, fnls, solve


def ground_state(folder, *options, ranks=1):
    run = solve(folder, "-ground_state", *options, ranks=ranks)
    assert run["ground_state/residual"] < 1e-9
    assert len(run["u"]) == 1
    return run


def mu(folder, *options):
    return ground_state(folder, *options)["ground_state/chemical_potential"][0]


def test_the_harmonic_trap_at_alpha_one(tmp_path):
    # The first zero of Ai', with the sign changed.
    assert abs(mu(tmp_path, "-alpha 1 -rho 0 -potential x^2 -mass 1 -space_order 8") - 1.01879297) < 1e-5


def test_the_lowest_eigenvalue_on_an_interval(tmp_path):
    # Kwasnicki, J. Funct. Anal. 262 (2012). The walls make the error first order.
    coarse, fine = (mu(tmp_path, f"-alpha 1 -rho 0 -mass 1 -domain -1,1 -grid {m}") for m in (4095, 8191))
    assert abs(2 * fine - coarse - 1.1577738) < 1e-5


def test_the_townes_mass(tmp_path):
    run = ground_state(tmp_path, "-alpha 2 -rho 1 -chemical_potential -1 -grid 160,150 -domain -12,12 -space_order 16",
                       ranks=3)
    assert abs(run["ground_state/mass"][0] - 11.70089652) < 1e-5


@pytest.mark.parametrize("goal, heights", [
    ("-mass 2", [1]), ("-chemical_potential -1", [1]), ("-mass 0.72,1.28", [0.6, 0.8]),
    ("-chemical_potential -1,-1 -beta 0.25", [0.8**0.5] * 2), ("-chemical_potential -1,-1 -beta 3", [0.5] * 2),
])
def test_exact_solitons(tmp_path, goal, heights):
    run = ground_state(tmp_path, "-alpha 2 -rho 2 -space_order 16", goal, ranks=2)
    assert abs(run.fields() - np.outer(heights, 1 / np.cosh(run["x"]))).max() < 1e-7
    assert np.allclose(run["ground_state/chemical_potential"], -1, atol=1e-8)


def test_a_repulsive_pair_in_three_dimensions_solves_the_dense_equations(tmp_path):
    run = ground_state(tmp_path, "-grid 7,6,5 -domain -3,3 -alpha 1.3 -rho -4 -beta 0.5 -potential x^2+2*y^2+z^2",
                       "-mass 1,3", ranks=4)
    x, y, z = (c.ravel() for c in np.meshgrid(run["x"], run["y"], run["z"], indexing="ij"))
    offsets = tuple(abs(np.subtract.outer(j, j)) for j in np.indices((7, 6, 5)).reshape(3, -1))
    kinetic = dense.stencil(1.3, (7, 6, 5), (6 / 8, 6 / 7, 1), 2)[offsets]
    fields = run.fields().reshape(2, -1)
    for u, other, potential in zip(fields, fields[::-1], run["ground_state/chemical_potential"]):
        hamiltonian = kinetic + np.diag(x**2 + 2 * y**2 + z**2 + 4 * abs(u) ** 2 + 2 * abs(other) ** 2)
        assert abs(hamiltonian @ u - potential * u).max() < 1e-8
        assert np.linalg.eigvalsh(hamiltonian)[0] == pytest.approx(potential, rel=1e-8)
    assert np.allclose((abs(fields) ** 2).sum(1) * 36 / 56, [1, 3])


def test_mass_and_chemical_potential_find_the_same_trapped_state(tmp_path):
    by_mass = mu(tmp_path, "-potential x^2 -mass 7")
    run = ground_state(tmp_path, f"-potential x^2 -chemical_potential {by_mass!r}")
    assert run["ground_state/mass"][0] == pytest.approx(7, rel=1e-8)


def test_a_lopsided_guess_off_the_centre_finds_the_same_soliton(tmp_path):
    centred = ground_state(tmp_path, "-rho 1 -chemical_potential -1")
    run = ground_state(tmp_path, "-rho 1 -chemical_potential -1 -u0 sech(x-3)*exp(2i*x)+exp(-(x-5)^2)", ranks=2)
    assert abs(abs(run.fields()) - abs(centred.fields())).max() < 1e-4
    assert run["ground_state/iterations"] < 300


def test_a_component_that_dies_out_is_named(tmp_path):
    assert "v has died out" in ground_state(tmp_path, "-grid 200 -rho 1 -chemical_potential -1,-2").printed


def test_the_count_does_not_feel_the_mesh(tmp_path):
    coarse, fine = (ground_state(tmp_path, f"-potential x^2 -mass 5 -grid {m}")["ground_state/iterations"]
                    for m in (400, 51200))
    assert fine <= coarse + 3 <= 25


@pytest.mark.parametrize("grid, boundary, ranks", [
    ("2", "zero", 1), ("1", "zero", 2), ("3", "zero", 4), ("2", "periodic", 3), ("3", "periodic", 1),
    ("2,2", "zero", 3), ("1,3", "periodic", 1), ("2,3,1", "zero", 1), ("2,2,2", "periodic", 1),
])
def test_a_grid_of_a_few_points_gives_a_result(tmp_path, grid, boundary, ranks):
    run = ground_state(tmp_path, f"-mass 1 -rho 1 -potential x^2 -grid {grid} -boundary {boundary}", ranks=ranks)
    assert run["ground_state/mass"][0] == pytest.approx(1, rel=1e-12)
    assert "warning" in run.printed


def test_two_points_give_the_lowest_state_of_a_dimer(tmp_path):
    run = ground_state(tmp_path, "-mass 1 -rho 1 -potential x^2 -grid 2")
    spacing = 40 / 3
    diagonal, hopping = dense.stencil(1.5, (2,), (spacing,), 2)
    angle = np.linspace(0, np.pi / 2, 100001)
    interaction = (np.cos(angle) ** 4 + np.sin(angle) ** 4) / (2 * spacing)
    energy = (spacing / 2) ** 2 + diagonal + hopping * np.sin(2 * angle) - interaction
    assert run["ground_state/energy"] == pytest.approx(energy.min(), abs=1e-9)


@pytest.mark.parametrize("scheme, bound", [("cn", 1e-8), ("licd", 1e-3)])
def test_a_ground_state_keeps_its_density_in_time(tmp_path, scheme, bound):
    problem = "-potential x^2/4 -rho -1"
    fnls(tmp_path, problem, "-ground_state -mass 2,1 -beta 0.5 -grid 300 -domain -12,12 -output state.h5")
    run = solve(tmp_path, problem, f"-beta 0.5 -initial_file state.h5 -ts_type {scheme}", ranks=2)
    assert abs(abs(run.fields()) ** 2 - abs(run.fields(0)) ** 2).max() < bound
    assert abs(run.fields() - run.fields(0)).max() > 0.1


@pytest.mark.parametrize("options, code, words", [
    ("-alpha 2 -rho 1 -mass 13 -grid 64,64 -domain -6,6", 3, "collapses"),
    ("-alpha 1 -rho 1 -mass 4", 3, "collapses"),
    ("-alpha 2 -rho 1 -mass 60 -grid 24,24,24 -domain -4,4 -potential x^2+y^2+z^2", 3, "collapses"),
    ("-alpha 2 -rho 1 -mass 1 -grid 16,16,16", 2, "no minimiser"),
    ("-alpha 0.4 -rho 1 -chemical_potential -1", 2, "no soliton"),
    ("-alpha 2 -rho 1 -chemical_potential 2 -potential x^2", 3, "below the lowest linear level"),
    ("-rho -1 -chemical_potential -1", 3, "above the lowest linear level"),
    ("-mass 1 -ground_state_max_it 2", 3, "after 2 iterations"),
])
def test_a_missing_state_is_said_to_be_missing(tmp_path, options, code, words):
    assert_one_error(fnls(tmp_path, "-ground_state", options, code=code), words)
    assert not list(tmp_path.iterdir())
