"""Adaptive steps, and snapshots at given times."""
import subprocess

import numpy as np
import pytest

from harness import ROOT, Output, assert_one_error, assert_same_run, fnls, solve

BREATHING = "-alpha 2 -gamma 0.5 -rho 1 -u0 2*sech(x) -grid 511 -domain -22,22 -space_order spectral -ts_max_time 1.3"
KICKED = "-boundary periodic -grid 128 -alpha 2 -rho 0 -u0 exp(-x^2/4) -ts_max_time 1 -ts_type split4 -ts_rtol 1e-8"


def breathing(x, t):
    return (4 * np.exp(0.5j * t) * (np.cosh(3 * x) + 3 * np.exp(4j * t) * np.cosh(x))
            / (np.cosh(4 * x) + 4 * np.cosh(2 * x) + 3 * np.cos(4 * t)))


@pytest.mark.parametrize("scheme, ranks", [("rk4", 1), ("split4", 3), ("cn4", 1)])
def test_the_error_follows_the_tolerance_and_steps_land_on_the_snapshots(tmp_path, scheme, ranks):
    for rtol in (1e-5, 1e-8):
        run = solve(tmp_path, BREATHING, f"-ts_type {scheme} -ts_adapt_type basic -ts_rtol {rtol} -output_dt 0.4",
                    ranks=ranks)
        assert list(run["t"]) == [0, 0.4, 0.8, 1.2, 1.3]
        assert "warning" not in run.printed
        steps = np.diff(run["diagnostics/t"])
        error = max(abs(run.fields(k)[0] - breathing(run["x"], t)).max() for k, t in enumerate(run["t"])) / 4
        assert rtol / 10 < error < 2 * rtol * len(steps)
        assert steps.max() > 2 * np.median(steps[abs(run["diagnostics/t"][1:] - np.pi / 4) < 0.1])


def test_bounds_and_the_scheme_that_fnls_picks(tmp_path):
    run = solve(tmp_path, "-grid 100 -ts_adapt_dt_max 0.02 -ts_max_time 0.33")
    assert run.attrs["ts_type"] == b"cn4"
    assert np.diff(run["diagnostics/t"]).max() == pytest.approx(0.02)
    assert run["t"][-1] == 0.33
    assert run.drift("energy") < 1e-9
    printed = fnls(tmp_path, "-overwrite", BREATHING, "-ts_type rk4 -ts_rtol 1e-8 -ts_adapt_dt_min 0.004", code=3)
    assert_one_error(printed, "-ts_adapt_dt_min", "holds the run")
    assert 0.1 < Output(tmp_path / "fnls.h5")["t"][-1] < np.pi / 4


def test_the_walls_of_an_explicit_scheme_do_not_set_the_step(tmp_path):
    assert len(solve(tmp_path, "-grid 400 -ts_type split4 -ts_rtol 1e-9")["diagnostics/t"]) < 600


def test_a_potential_that_jumps_after_a_quiet_time(tmp_path):
    run = solve(tmp_path, KICKED, "-potential (t>0.613)*(t<0.713)*(-10*x)")
    assert run["diagnostics/momentum"][-1, 0, 0] / run["diagnostics/mass"][-1, 0] == pytest.approx(1, abs=1e-5)
    subprocess.run([ROOT / "tools/fnls-plot", "fnls.h5"], cwd=tmp_path, check=True)  # periodic, adaptive and explicit


@pytest.mark.parametrize("options, words", [
    ("-alpha 2 -rho 1 -grid 64,64 -domain -4,4 -u0 4*exp(-x^2-y^2) -ts_type split4 -ts_rtol 1e-6", "collapses"),
    ("-alpha 0.8 -rho 1 -grid 400 -domain -8,8 -u0 3*exp(-x^2) -ts_adapt_type basic", "collapses"),
    (KICKED + " -potential cos(pi*x/10)/(pi/6-t)^2*1e-6", "the step has collapsed")])
def test_a_collapse_ends_the_run_and_keeps_its_file(tmp_path, options, words):
    assert_one_error(fnls(tmp_path, options, code=3, ranks=2), words, "holds the run")
    kept = Output(tmp_path / "fnls.h5")
    assert kept["t"][-1] == kept["diagnostics/t"][-1] < 0.6
    assert np.isfinite(kept["u"]).all()


@pytest.mark.parametrize("scheme, ranks", [("split4", 2), ("rk4", 1), ("cn4", 3)])
def test_restarts_are_exact(tmp_path, scheme, ranks):
    options = (f"-grid 53 -domain -5,6 -ts_type {scheme} -ts_rtol 1e-6 -potential sin(x-3*t) -absorb_width 3 "
               "-output_dt 0.1 -fft_plan estimate")
    unbroken = solve(tmp_path, options, "-ts_max_time 0.5", ranks=ranks)
    solve(tmp_path, options, "-ts_max_time 0.3 -checkpoint c.h5", ranks=ranks)
    fnls(tmp_path, "-restart c.h5 -ts_max_time 0.5", ranks=ranks)
    assert_same_run(Output(tmp_path / "fnls.h5"), unbroken)
    fnls(tmp_path, "-overwrite", options, "-ts_max_time 0.5 -checkpoint c.h5 -max_walltime 1e-3", ranks=ranks, code=85)
    fnls(tmp_path, "-restart c.h5", ranks=ranks)
    assert_same_run(Output(tmp_path / "fnls.h5"), unbroken)
    assert_one_error(fnls(tmp_path, "-restart c.h5 -ts_max_time 0.4", code=2), "later end")


def test_the_error_check_of_an_adaptive_run(tmp_path):
    run = solve(tmp_path, BREATHING, "-ts_type rk4 -ts_rtol 1e-5 -output_dt 0.02 -error_check")
    assert run["error_check/time"] == pytest.approx(abs(run.fields()[0] - breathing(run["x"], 1.3)).max(), rel=0.3)


@pytest.mark.parametrize("options, times, dt", [
    ("-ts_max_time pi/20", np.linspace(0, np.pi / 20, 17), np.pi / 320),
    ("-ts_max_time 0.1 -output_dt 0.04 -ts_type cn", [0, 0.04, 0.08, 0.1], 0.01),
    ("-ts_max_time 0.1 -output_dt 0.1/3", [0, 0.1 / 3, 0.2 / 3, 0.1], 0.1 / 12)])
def test_the_default_step_is_fitted_to_the_given_times(tmp_path, options, times, dt):
    run = solve(tmp_path, "-grid 64", options)
    assert run["t"] == pytest.approx(times, abs=1e-15)
    assert run.attrs["dt"] == pytest.approx(dt)
    (tmp_path / "again").write_bytes(run.attrs["options"])
    assert_same_run(solve(tmp_path, "-options_file again"), run)
