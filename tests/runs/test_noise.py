"""white() through the program: ranks, restarts, refined runs, warnings and refusals."""
import numpy as np
import pytest
from harness import Output, assert_one_error, assert_same_run, fnls, solve

RING = "-boundary periodic -domain -10,10 -grid 90 -rho 1 -u0 sech(x)"
MIXED = "-source 0.1*filter(exp(-k^2),white())*u+0.02*white()"


@pytest.mark.parametrize("scheme", ["licd", "cn4", "split4"])
def test_a_restart_goes_on_along_the_same_path(tmp_path, scheme):
    options = f"{RING} {MIXED} -seed 4 -ts_type {scheme} -output_dt 0.1 -checkpoint fnls.checkpoint.h5"
    whole = solve(tmp_path, options, "-ts_max_time 0.8")
    solve(tmp_path, options, "-ts_max_time 0.3")
    fnls(tmp_path, "-restart fnls.checkpoint.h5 -ts_max_time 0.8")
    assert_same_run(Output(tmp_path / "fnls.h5"), whole)


def test_the_path_is_the_same_on_three_ranks(tmp_path):
    options = f"-domain -4,4 -grid 19,17 -u0 exp(-r^2) {MIXED} -ts_type cn -ts_max_time 0.1"
    assert abs(solve(tmp_path, options, ranks=3).fields() - solve(tmp_path, options).fields()).max() < 1e-10


def test_separate_runs_share_the_path_if_their_steps_differ_by_a_power_of_two(tmp_path):
    options = f"{RING} -rho 0 -gamma 1e-15 -source white() -ts_type rk4 -output_dt 0.2"
    short = solve(tmp_path, options, "-ts_dt 0.01 -ts_max_time 0.2")
    long = solve(tmp_path, options, "-ts_dt 0.0025 -ts_max_time 0.6")
    assert abs(long.fields(1) - short.fields()).max() < 1e-12


def test_the_error_check_follows_a_coloured_noise_to_finer_runs(tmp_path):
    options = f"{RING} -grid 128 -u0 exp(-x^2) -source 0.2*filter(exp(-k^2),white())*u -ts_type split4 -ts_max_time 0.4"
    checked = solve(tmp_path, options, "-ts_dt 0.02 -error_check")
    error = abs(checked.fields() - solve(tmp_path, options, "-ts_dt 0.000625").fields()).max()
    assert error / 3 < checked["error_check/time"] < 3 * error
    assert checked["error_check/space"] < 1e-6
    assert "warning" not in checked.printed


def test_an_unfiltered_noise_is_said_to_depend_on_the_grid(tmp_path):
    run = solve(tmp_path, f"{RING} -u0 0 -source 0.1*white() -ts_type split2 -ts_dt 0.002 -ts_max_time 0.1",
                "-error_check")
    assert "colour the noise" in run.printed
    assert "finer -grid" not in run.printed
    assert "initial data is zero" not in run.printed
    assert run["error_check/space"] > 0.3 * np.abs(run.fields()).max()


def test_a_run_that_goes_on_from_a_noisy_one_is_told_if_its_noise_repeats(tmp_path):
    fnls(tmp_path, f"{RING} -u0 0 -rho 0 -gamma 1e-15 -source white() -ts_max_time 0.1 -output first.h5")
    first = Output(tmp_path / "first.h5").fields()
    further = "-initial_file first.h5 -initial_equation -ts_max_time 0.1"
    same = solve(tmp_path, further)
    assert abs(same.fields() - 2 * first).max() < 1e-12
    assert "give another -seed" in same.printed
    other = solve(tmp_path, further, "-seed 1", ranks=2)
    assert "give another -seed" not in other.printed
    assert "colour the noise" in other.printed
    assert "use a finer -grid" not in other.printed
    assert "use -grid" not in other.printed


@pytest.mark.parametrize("options, words", [
    ("-source white()^2", ["not linear in white()"]),
    ("-source white() -ts_rtol 1e-4", ["fixed steps"]),
    ("-source white() -accuracy 1e-3", ["-accuracy", "-error_check"]),
    ("-source white()*u -ground_state", ["white()"]),
    ("-potential white()", ["-source"]),
    ("-source conj(u)+white() -ts_type licd", ["licd", "cn4"])])
def test_what_noise_cannot_do_is_refused(tmp_path, options, words):
    assert_one_error(fnls(tmp_path, RING, options, code=2), *words)
    assert not list(tmp_path.iterdir())
