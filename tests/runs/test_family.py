"""-family: exact branches, thresholds, folds, early ends, and stops."""
import os
import signal

import numpy as np
import pytest

from harness import RESTART, Output, assert_one_error, assert_same_run, fnls, run_in_shortest_jobs, solve, start

SOLITON = "-stationary -alpha 2 -space_order spectral -rho 1 -u0 sech(x) -grid 200"
COUPLER = "-stationary -space_order spectral -rho 1 -beta 0 -coupling 1 -u0 sech(x);sech(x)"


@pytest.mark.parametrize("goal, key, ranks", [("-chemical_potential -0.7 -family -2.2,4", "chemical_potential", 1),
                                              ("-mass 6 -family 3.3,4", "mass", 3)])
def test_the_cubic_branch_at_even_spaces(tmp_path, goal, key, ranks):
    run = solve(tmp_path, SOLITON, goal, "-observe peak=n^2", ranks=ranks)
    mu, mass = run["family/chemical_potential"][:, 0], run["family/mass"][:, 0]
    first, last = float(goal.split()[1]), float(goal.split()[3][:-2])
    assert run["family/" + key][:, 0] == pytest.approx(np.linspace(first, last, 4), abs=1e-9)
    assert len(run["t"]) == 4
    assert mass == pytest.approx(4 * np.sqrt(-mu), abs=1e-7)
    assert run["family/energy"] == pytest.approx(-mass**3 / 48)
    assert run["observe/peak"] == pytest.approx(mass**3 / 12, rel=1e-5)
    assert "threshold" not in run.printed


def test_a_ground_state_leads_on_with_an_end_for_each_component(tmp_path):
    run = solve(tmp_path, "-ground_state -potential x^2 -grid 64 -domain -8,8 -beta 0.5 -mass 1,2 -family 3;1")
    mass = run["family/mass"]
    assert len(mass) > 20
    assert mass[-1] == pytest.approx([3, 1])
    assert mass @ [1, 2] == pytest.approx(5)


@pytest.mark.parametrize("options, mu, mass, tolerance", [("-alpha 2 -grid 100 -domain -15,15", -5 / 3, 6.5319726,
                                                           1e-5),
                                                          ("-alpha 1.5 -grid 200", -1.57050, 5.98592, 1e-4)])
def test_the_coupler_breaks_its_symmetry(tmp_path, options, mu, mass, tolerance):
    run = solve(tmp_path, COUPLER, options, "-chemical_potential -1.55 -family -1.7,2 -stability 1")
    ((found, masses),) = run["thresholds/loses_stability"]
    assert abs(found - mu).max() < tolerance
    assert abs(masses.sum() - mass) < 5 * tolerance
    assert run["stability/growth_rate"][0] == 0 < run["stability/growth_rate"][1]
    assert "become unstable" in run.printed


def test_stability_changes_where_the_mass_turns(tmp_path):
    run = solve(tmp_path, "-stationary -alpha 2 -nonlinearity n+n^3 -u0 sech(x) -grid 128 -domain -12,12 "
                "-space_order 8",
                "-chemical_potential -0.7 -family -0.8,2 -stability 1")
    assert run["thresholds/mass_turns"] == pytest.approx(run["thresholds/loses_stability"], abs=1e-4)
    assert "Vakhitov-Kolokolov" in run.printed
    assert "doubtful" not in run.printed
    assert run["thresholds/mass_turns"][0, 1] > run["family/mass"].max()


def test_through_two_folds(tmp_path):
    """A plane wave has μ = -f(n), and this f turns at n = 1 and n = 2."""
    run = solve(tmp_path, "-stationary -boundary periodic -grid 4 -domain 0,1 -nonlinearity 2*n^3-9*n^2+12*n -u0 0.5",
                "-chemical_potential -3 -family -6")
    n = run["family/mass"][:, 0]
    assert (np.diff(n) > 0).all()
    assert run["family/chemical_potential"][-1] == -6
    assert run["family/chemical_potential"][:, 0] == pytest.approx(-2 * n**3 + 9 * n**2 - 12 * n)
    assert run["thresholds/fold"][:, :, 0] == pytest.approx(np.array([[-5, 1], [-4, 2]]), abs=1e-5)


@pytest.mark.parametrize("end", [-0.3, -0.29999998, -0.30000002])
def test_a_fold_on_or_next_to_a_stored_value_is_passed(tmp_path, end):
    """This plane wave has μ = n² - n, which turns at -1/4. The family is to store a state at about that μ."""
    printed = fnls(tmp_path, "-stationary -alpha 2 -nonlinearity n-n^2 -u0 0.3 -chemical_potential -0.1 -grid 16",
                   f"-domain 0,1 -boundary periodic -family {end},5", code=3)
    assert_one_error(printed, "turned back at a fold")
    run = Output(tmp_path / "fnls.h5")
    assert run["thresholds/fold"][:, :, 0] == pytest.approx(np.array([[-0.25, 0.5]]), abs=1e-5)
    assert run["family/mass"][-1, 0] > 1
    assert "thresholds/bifurcation" not in run


def test_a_constant_mass_does_not_turn(tmp_path):
    run = solve(tmp_path, "-alpha 1 -rho 1 -ground_state -chemical_potential -0.5 -family -1.5,3")
    assert "thresholds/mass_turns" not in run


def test_a_turn_that_the_grid_makes_is_doubtful(tmp_path):
    """The true mass is proportional to |μ|^0.0001."""
    run = solve(tmp_path, "-alpha 1.0001 -rho 1 -ground_state -chemical_potential -0.4 -family -0.8,2")
    assert list(run["threshold_errors/mass_turns_doubtful"]) == [1]
    assert "doubtful" in run.printed


def test_a_branch_ends_well_on_a_linear_level(tmp_path):
    """The well's only level is -1."""
    run = solve(tmp_path, SOLITON, "-potential -2*sech(x)^2 -chemical_potential -2 -family 0,5", ranks=2)
    assert "ends on a level of the linear part" in run.printed
    assert run["family/chemical_potential"][-1, 0] == pytest.approx(-1, abs=1e-3)
    assert run["family/mass"][-1, 0] < 1e-2


def test_an_early_end_keeps_the_states(tmp_path):
    """This plane wave has μ = -n/(1 + n), which never reaches -1."""
    printed = fnls(tmp_path, "-stationary -alpha 2 -nonlinearity n/(1+n) -u0 1 -boundary periodic -domain 0,1 -grid 4",
                   "-chemical_potential -0.5 -family -1.1,7", code=3, ranks=2)
    run = Output(tmp_path / "fnls.h5")
    assert_one_error(printed, "ends early", f"its {len(run['t'])} states")
    assert len(run["family/mass"]) == len(run["t"]) > 2
    assert run["family/residual"].max() < 1e-8


SHORT = ("-stationary -nonlinearity n+n^3 -alpha 2 -u0 sech(x) -grid 32 -domain -6,6 -chemical_potential -1.5 "
         "-family -2.3,5")


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    return solve(tmp_path_factory.mktemp("unbroken"), SHORT, "-stability 1 -observe a=x*x*n")


@pytest.mark.parametrize("sent", [signal.SIGUSR1, signal.SIGKILL])
def test_a_stopped_or_killed_family_goes_on_exactly(tmp_path, unbroken, sent):
    process = start(tmp_path, SHORT, "-stability 1 -observe a=x*x*n -checkpoint_interval 2 -st_ksp_monitor")
    assert any("state 1:" in line for line in process.stdout)
    os.killpg(process.pid, sent)  # it cannot have ended, since its monitor would fill the pipe
    process.communicate()
    assert process.returncode == (85 if sent == signal.SIGUSR1 else -sent)
    for _ in range(2):
        fnls(tmp_path, RESTART)
        assert_same_run(Output(tmp_path / "fnls.h5"), unbroken)


def test_a_stop_before_the_first_result(tmp_path):
    fnls(tmp_path, SHORT, "-max_walltime 1e-6", code=85)
    assert [path.name for path in tmp_path.iterdir()] == ["fnls.checkpoint.h5"]
    assert_one_error(fnls(tmp_path, RESTART, "-stability 3", code=2), "-stability")
    for ranks in (1, 3, 1):
        fnls(tmp_path, RESTART, "-max_walltime 1e-6", code=85, ranks=ranks)
    assert "restarting at iteration 2" in fnls(tmp_path, RESTART, ranks=2)
    assert_same_run(Output(tmp_path / "fnls.h5"), solve(tmp_path, SHORT, "-checkpoint other.h5"), 1e-7)


def test_a_chain_of_the_shortest_jobs_finds_a_family_with_its_stability(tmp_path):
    """The unit tests stop at every moment, in the search for a threshold too."""
    options = ("-stationary -alpha 2 -rho 2 -u0 sech(x) -grid 24 -domain -7,7 -space_order spectral "
               "-chemical_potential -1 -family -1.05,2 -stability 1")
    printed = "".join(run_in_shortest_jobs(tmp_path, options, ranks=(1, 1, 1, 1, 2)))
    for activity in ("Newton's method", "the branch", "the stability"):
        assert "during " + activity in printed
    chained, unbroken = Output(tmp_path / "fnls.h5"), solve(tmp_path, options, "-checkpoint other.h5")
    assert chained.keys() == unbroken.keys()
    for name in ("u", "family/mass", "stability/eigenvalues"):
        np.testing.assert_allclose(chained[name], unbroken[name], rtol=0, atol=1e-6, err_msg=name)


def test_a_restart_with_a_new_output_begins_at_its_state(tmp_path, unbroken):
    fnls(tmp_path, SHORT, "-stability 1 -checkpoint_interval 1")
    fnls(tmp_path, RESTART, "-output last.h5")
    last = Output(tmp_path / "last.h5")
    assert list(last["step"]) == [4]
    assert last["stability/growth_rate"] == pytest.approx(unbroken["stability/growth_rate"][-1:])
