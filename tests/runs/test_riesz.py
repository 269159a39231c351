"""-riesz in whole runs: against dense Kronecker sums, the 1D operator, a -dispersion and scaling laws."""
import re

import numpy as np
import pytest

import dense
from harness import Output, assert_one_error, assert_same_run, fnls, solve

PLANE = ("-grid 11,7 -domain -4,5,-3,3 -riesz 1.2,1.8 -u0 exp(-x^2-y^2+i*x) -v0 y*exp(-(x-1)^2-y^2) -ts_dt 0.02 "
         "-ts_max_steps 3")
SPACE = ("-grid 3,5,4 -domain -2,2,-3,2,-2,3 -riesz 0.8,2,1.5 -u0 exp(-x^2-y^2-z^2+i*z)*(1+y) -ts_dt 0.02 "
         "-ts_max_steps 3")
# These are the first levels between walls at ±1 for the orders 1 and 1.5. A Kronecker sum adds them.
FIRST_LEVEL = 1.15777388 + 1.59750355


@pytest.mark.parametrize("problem, options, ranks", [
    (PLANE, "", 1), (PLANE, "-pc_type dncb", 3), (PLANE, "-pc_type dntb -pc_omega bound -fit_walls", 2),
    (PLANE, "-pc_type cpmhss -ts_type cn -space_order 6 -riesz 1.4", 1), (PLANE, "-pc_type trap -rho 2", 1),
    (PLANE, "-boundary periodic -ts_type cn4 -riesz 3.1,1", 1), (SPACE, "", 3), (SPACE, "-pc_type lu", 1),
    (SPACE, "-pc_type pmhss -space_order spectral", 2),
])
def test_runs_agree_with_the_dense_kronecker_sum(tmp_path, problem, options, ranks):
    assert dense.difference(solve(tmp_path, problem, options, ranks=ranks)) < 1e-8


def test_in_one_dimension_it_is_alpha(tmp_path):
    line = "-grid 40 -u0 exp(-abs(x)^alpha) -ts_max_steps 3"
    run = solve(tmp_path, line, "-riesz 1.3")
    assert_same_run(run, solve(tmp_path, line, "-alpha 1.3"))
    assert run.attrs["alpha"] == 1.3


def test_components_have_their_own_orders_and_restart_exactly(tmp_path):
    """v is u's mirror image in the diagonal of the box, and so is its K."""
    options = "-grid 9,9 -domain -3,3 -riesz 1.2,1.8;1.8,1.2 -u0 exp(-r^2+i*x);exp(-r^2+i*y) -ts_max_steps"
    whole = solve(tmp_path, options, "4 -output_interval 1")
    u, v = whole.fields()
    assert abs(u - v.T).max() < 1e-9
    assert "riesz = 1.2,1.8;1.8,1.2" in whole.printed
    assert list(whole.attrs["riesz"]) == [1.2, 1.8, 1.8, 1.2]
    solve(tmp_path, options, "2 -output_interval 1 -checkpoint c.h5")
    fnls(tmp_path, "-restart c.h5 -ts_max_steps 4")
    assert_same_run(Output(tmp_path / "fnls.h5"), whole)


def test_a_later_run_takes_over_the_fitted_points_and_the_orders(tmp_path):
    first = solve(tmp_path, PLANE, "-fit_walls")
    fnls(tmp_path, "-initial_file fnls.h5 -initial_equation -ts_max_steps 1 -output next.h5")
    later = Output(tmp_path / "next.h5")
    assert abs(later.fields(0) - first.fields()).max() < 1e-13
    assert list(later.attrs["riesz"]) == [1.2, 1.8]


def test_the_estimate_finds_the_error_in_space(tmp_path):
    box = "-grid 48,32 -domain -6,6 -boundary periodic -u0 exp(-r^2+i*x) -ts_type split4 -ts_dt 0.02 -ts_max_time 0.2"
    exact = solve(tmp_path, box, "-dispersion abs(kx)^1.1+abs(ky)^1.9").fields()
    assert abs(solve(tmp_path, box, "-riesz 1.1,1.9").fields() - exact).max() < 1e-12
    run = solve(tmp_path, box, "-riesz 1.1,1.9 -space_order 2")
    error = np.linalg.norm(run.fields() - exact) / np.linalg.norm(exact)
    assert 0.7 < float(re.findall(r"in time and (\S+) in space", run.printed)[0]) / error < 1.5


def test_a_splitting_between_walls_is_as_exact_as_in_one_dimension(tmp_path):
    """Without a nonlinearity, a product of two profiles stays one."""
    free = "-domain -8,8 -rho 0 -ts_type split2 -ts_dt 0.05 -ts_max_steps 4"
    profile = "exp(-x^2+i*x)"
    along_x = solve(tmp_path, free, f"-grid 33 -u0 {profile} -alpha 2").fields()[0]
    along_y = solve(tmp_path, free, f"-grid 33 -u0 {profile} -alpha 1.5").fields()[0]
    run = solve(tmp_path, free, f"-grid 33,33 -riesz 2,1.5 -u0 {profile}*exp(-y^2+i*y)")
    assert abs(run.fields()[0] - np.outer(along_x, along_y)).max() < 1e-4


@pytest.mark.parametrize("walls, tolerance", [("-domain -1,1 -fit_walls", 3e-3),
                                              ("-domain -1.1,1.1 -shape max(abs(x),abs(y))-1", 1e-2)])
def test_each_axis_has_the_wall_of_its_own_order(tmp_path, walls, tolerance):
    run = solve(tmp_path, "-grid 31,31 -riesz 1,1.5 -modes 1", walls)
    assert abs(run["modes/eigenvalues"][0, 0] - FIRST_LEVEL) < tolerance


def test_the_estimate_charges_each_wall_with_the_order_across_it(tmp_path):
    """A clamped beam on (-1, 1) has the first level 2.36502037⁴."""
    run = solve(tmp_path, "-grid 31,31 -domain -1,1 -fit_walls -riesz 1,4 -modes 1")
    error = abs(run["modes/eigenvalues"][0, 0] - 1.15777388 - 2.36502037**4)
    assert error < run["estimate/chemical_potential"][0, 0] < 2


def test_a_soliton_obeys_the_scaling_law_of_the_harmonic_mean(tmp_path):
    """Stretching each axis shows that the kinetic energy is -(1/Ax + 1/Ay) times the nonlinear one."""
    run = solve(tmp_path, "-grid 128,64 -domain -16,16,-8,8 -boundary periodic -riesz 1.7,2 -rho 1 -ground_state "
                          "-chemical_potential -1")
    ratio = run["ground_state/kinetic_energy"] / run["ground_state/nonlinear_energy"]
    assert ratio == pytest.approx(-(1 / 1.7 + 1 / 2), rel=1e-3)


def test_collapse_is_foreseen_by_the_harmonic_mean(tmp_path):
    """The plain mean of these orders is above the critical 4/3."""
    printed = fnls(tmp_path, "-grid 8,8 -riesz 0.8,2 -nonlinearity n^(2/3) -ground_state -mass 1", code=2)
    assert_one_error(printed, "no minimiser", "1.14286")


@pytest.mark.parametrize("orders", ["2,1", "1,2"])
def test_rotation_outruns_a_trap_by_the_lower_order_on_either_axis(tmp_path, orders):
    """With the order 2 alone this trap would hold, but the order 1 lets a particle escape beyond r = 1/Ω."""
    printed = fnls(tmp_path, f"-grid 24,24 -domain -5,5 -riesz {orders} -potential r^2 -rotation 1.9 -ground_state "
                             "-mass 1", code=2)
    assert_one_error(printed, "outruns the trap")


@pytest.mark.parametrize("grid", ["64,64", "256,256"])
def test_tau_needs_few_iterations_on_any_mesh(tmp_path, grid):
    run = solve(tmp_path, f"-grid {grid} -riesz 1.3,1.9 -u0 sech(r)*exp(2i*x) -pc_type tau -ts_max_steps 2 "
                          "-ksp_initial_guess_nonzero false")
    assert run["diagnostics/iterations"][1].max() <= 7


def test_spectra_of_a_symmetric_problem_equal_those_of_dense_matrices(tmp_path):
    run = solve(tmp_path, "-grid 7,6 -domain -3,3 -riesz 1.2,1.8 -u0 exp(-r^2) -ts_dt 0.1 -ts_max_steps 1 "
                          "-spectra dntb -pc_omega 0.5", ranks=2)
    t, one = 0.1 * dense.kinetic_matrix(run), np.eye(42)
    d = np.diag(-0.2 * abs(run.fields().ravel()) ** 2)
    expected = np.linalg.eigvals(np.linalg.solve((one / 2 - d) @ ((0.5 + 1j) * one + t), 1j * one + t - d))
    gaps = abs(run["spectra/dntb"][:42].view(complex) - expected)
    assert max(gaps.min(0).max(), gaps.min(1).max()) < 1e-8
    assert abs(run["spectra/T"] - np.linalg.eigvalsh(t)).max() < 1e-10
