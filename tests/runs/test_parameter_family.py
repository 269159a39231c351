"""-family_parameter: states along α and other constants, against closed forms and single runs."""
import numpy as np
import pytest

from harness import assert_one_error, fnls, solve

SOLITON = "-stationary -alpha 2 -space_order spectral -u0 sech(x) -grid 200"
SCARF = "-let W=0 -potential -sech(x)^2-i*W*sech(x)*tanh(x) -rho 1"


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_pt_symmetric_soliton_along_its_gain(tmp_path, ranks):
    run = solve(tmp_path, SOLITON, SCARF, "-chemical_potential -1 -family_parameter W -family 1.2,4",
                "-observe gain=W*n", ranks=ranks)
    gain = run["family/parameter"]
    assert gain == pytest.approx([0, 0.4, 0.8, 1.2])
    assert run["family/mass"][:, 0] == pytest.approx(2 * (1 + gain**2 / 9), abs=1e-7)
    assert run["observe/gain"] == pytest.approx(gain * run["family/mass"][:, 0])
    assert list(run["family/chemical_potential"][:, 0]) == [-1] * 4


def test_from_one_alpha_to_another_on_the_whole_line(tmp_path):
    run = solve(tmp_path, "-stationary -alpha 1.5 -rho 1 -u0 sech(x) -chemical_potential -1 -boundary infinite",
                "-domain -8,8 -grid 399 -family_parameter alpha -family 1,6")
    assert run["family/mass"][[0, 3, 5], 0] == pytest.approx([3.608684083, 3.081425664, 2.469335527], abs=1e-7)


@pytest.mark.parametrize("name, mu", [("rho", lambda rho: -rho**2), ("gamma", lambda gamma: -1 / gamma)])
def test_a_coefficient_at_a_fixed_mass(tmp_path, name, mu):
    run = solve(tmp_path, SOLITON, "-rho 1 -mass 4 -family 1.2,3 -family_parameter", name)
    assert run["family/chemical_potential"][:, 0] == pytest.approx(mu(run["family/parameter"]), abs=1e-6)


def test_a_driven_state_through_its_two_folds(tmp_path):
    """A uniform state of the Lugiato-Lefever equation has F² = n (1 + (3 - n)²), which turns at n = 2 ± √(2/3)."""
    run = solve(tmp_path, "-stationary -rho 1 -let F=1 -potential 3-i -source i*F -u0 0 -boundary periodic -grid 4",
                "-domain 0,0.1 -family_parameter F -family 3")

    def drive(n):
        return np.sqrt(n * (1 + (3 - n)**2))
    assert run["family/parameter"] == pytest.approx(drive(10 * run["family/mass"][:, 0]))
    assert run["thresholds/fold_parameter"] == pytest.approx(drive(2 + np.array([-1, 1]) * np.sqrt(2 / 3)), abs=1e-8)


def test_a_coupling_that_grows_from_zero_restores_the_symmetry(tmp_path):
    """The symmetric soliton bifurcates where μ is -5/3 of the coupling."""
    run = solve(tmp_path, "-stationary -alpha 2 -space_order spectral -rho 1 -beta 0 -grid 128 -domain -15,15",
                "-let c=0 -coupling c -u0 sech(x);0 -chemical_potential -1 -family_parameter c -family 0.7,3")
    assert run["thresholds/bifurcation_parameter"] == pytest.approx([0.6], abs=1e-5)
    assert "ends on another branch" in run.printed


def test_a_ground_state_in_a_plane_equals_the_single_run(tmp_path):
    trap = "-ground_state -mass 2 -grid 21,22 -domain -5,5 -potential x^2+w*y^2 -rho -1"
    family = solve(tmp_path, trap, "-let w=1 -family_parameter w -family 2,2", ranks=4)
    single = solve(tmp_path, trap, "-let w=2")
    assert family["family/energy"][-1] == pytest.approx(single["ground_state/energy"], rel=1e-9)


def test_a_state_starts_a_run_with_its_own_parameter(tmp_path):
    solve(tmp_path, SOLITON, SCARF, "-chemical_potential -1 -family_parameter W -family 1,3")
    (tmp_path / "fnls.h5").rename(tmp_path / "family.h5")
    run = solve(tmp_path, "-initial_file family.h5 -initial_snapshot 1 -initial_equation -ts_type split4",
                "-ts_max_time 0.5")
    assert abs(run.fields(-1) - run.fields(0) * np.exp(0.5j)).max() < 1e-6


def test_an_error_check_follows_the_parameter(tmp_path):
    options = SOLITON, SCARF, "-grid 48 -domain -15,15 -chemical_potential -1 -family_parameter W -family 1,2"
    run = solve(tmp_path, *options, "-error_check")
    error = abs(run["family/mass"][:, 0] / (2 * (1 + run["family/parameter"]**2 / 9)) - 1).max()
    assert run["error_check/mass"] == pytest.approx(error, rel=0.3)


@pytest.mark.parametrize("options, words", [
    ("-let W=1 -family_parameter W -family 2", "no term of the equation depends on it"),
    ("-family_parameter alpha -family -1", "cannot end at alpha = -1"),
    ("-let L=9 -domain -L,L -potential x^2/L -family_parameter L -family 8", "-domain depends on L")])
def test_refusals_come_before_any_work(tmp_path, options, words):
    assert_one_error(fnls(tmp_path, SOLITON, "-rho 1 -chemical_potential -1", options, code=2), words)
    assert not list(tmp_path.iterdir())
