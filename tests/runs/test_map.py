"""Lumped elements: -map and -map_period."""
import re

import numpy as np
import pytest

from harness import Output, assert_one_error, assert_same_run, fnls, solve
from managed import evolve, wavenumbers
from test_estimates import estimate

RING = "-boundary periodic -domain 0,2*pi -grid 21 -u0 exp(i*x)/2+cos(x)/3 -rho 1"
LASER = (f"{RING} -map filter(exp(-k^2/20),u)*exp(0.5/(1+integral(n)))*0.9+0.05*dx(conj(u))+0.1*t*cos(x) "
         "-map_period 0.25")
(K,) = wavenumbers([21], 2 * np.pi)


def laser(t, u):
    def multiplied(symbol, values):
        return np.fft.ifft(symbol * np.fft.fft(values))
    x = 2 * np.pi * np.arange(21) / 21
    gain = np.exp(0.5 / (1 + 2 * np.pi * np.mean(abs(u) ** 2)))
    return multiplied(np.exp(-K ** 2 / 20), u) * gain * 0.9 + 0.05 * multiplied(1j * K, u.conj()) + 0.1 * t * np.cos(x)


def error_of(run):
    expected = evolve(run.fields(0), lambda t: [abs(K) ** 1.5], 1, np.linspace(0, 1, 5), laser)
    return abs(run.fields() - expected).max() / abs(expected).max()


@pytest.mark.parametrize("scheme, order, ranks", [("split4", 4, 3), ("rk4", 4, 1), ("licd", 2, 2), ("cn4", 4, 1)])
def test_each_scheme_keeps_its_order(tmp_path, scheme, order, ranks):
    options = f"{LASER} -ts_max_time 1 -ts_type {scheme} -ksp_rtol 1e-13"
    runs = [solve(tmp_path, options, "-ts_dt 1/32"), solve(tmp_path, options, "-ts_dt 1/64", ranks=ranks)]
    coarse, fine = (error_of(run) for run in runs)
    assert np.log2(coarse / fine) == pytest.approx(order, abs=0.2)
    assert 0.3 < estimate(runs[1])[0] / fine < 20
    assert "drifted" not in runs[1].printed


def test_adaptive_steps_land_on_the_maps(tmp_path):
    assert error_of(solve(tmp_path, LASER, "-ts_max_time 1 -ts_rtol 1e-9 -output_dt 0.3")) < 1e-7


def test_accuracy_meets_its_goal(tmp_path):
    assert error_of(solve(tmp_path, LASER, "-ts_max_time 1 -accuracy 1e-5 -ts_adapt_type none -grid 21")) < 1e-5


def test_the_ikeda_map_of_a_plane_wave_with_a_snapshot_after_each(tmp_path):
    run = solve(tmp_path, "-boundary periodic -grid 4,3 -u0 1;0.5i -rho 1 -beta 0 -ts_type split2 -ts_max_time 7/3",
                "-map 0.8*v+0.3;0.6i*u -map_period 1/3 -output_dt 1/3")
    u, v = 1, 0.5j
    for trip in range(1, 8):
        u, v = (w * np.exp(1j * abs(w) ** 2 / 3) for w in (u, v))
        u, v = 0.8 * v + 0.3, 0.6j * u
        assert abs(run.fields(trip) - np.array([u, v])[:, None, None]).max() < 1e-12, trip
    assert run["diagnostics/mass"][-1, 0] == pytest.approx(1600 * abs(u) ** 2)
    assert re.search(r"maps +7 applied", run.printed)
    assert run.printed.count("(not conserved)") == 2


@pytest.mark.parametrize("options, stop", [("-ts_type licd -ts_dt 0.05", 0.5), ("-ts_type licd -ts_dt 0.05", 0.3),
                                           ("-ts_type cn4 -ts_rtol 1e-5", 0.5)])
def test_a_restart_is_exact_at_a_map_and_between_two(tmp_path, options, stop):
    common = f"{LASER} {options} -output_dt 0.1 -checkpoint state.h5"
    whole = solve(tmp_path, common, "-ts_max_time 1")
    solve(tmp_path, common, f"-ts_max_time {stop}")
    fnls(tmp_path, "-restart state.h5 -ts_max_time 1")
    assert_same_run(Output(tmp_path / "fnls.h5"), whole)


def test_the_drifts_of_all_round_trips_add_up(tmp_path):
    """No single trip loses a thousandth of the mass at the walls."""
    run = solve(tmp_path, "-u0 exp(-x^2/4) -map exp(-x^2/4) -map_period 0.5 -ts_max_time 25 -ts_dt 0.1 -rho 0",
                "-alpha 2 -ts_type split2 -grid 63 -domain -4.6,4.6")
    mass = run["diagnostics/mass"][:, 0]
    assert 1 - mass.min() / mass[0] < 1e-3
    assert "drops what crosses a wall" in run.printed


def test_a_map_without_a_value_ends_the_run(tmp_path):
    printed = fnls(tmp_path, RING, "-map u/(t-0.5) -map_period 0.25 -ts_max_time 1", ranks=2, code=3)
    assert_one_error(printed, "in the map at t = 0.5")


def test_a_map_and_a_source_may_be_the_negated_field(tmp_path):
    options = f"{RING} -rho 0 -gamma 1e-15 -source -u -map -u -map_period 0.25 -checkpoint fnls.checkpoint.h5"
    start = solve(tmp_path, options, "-ts_max_time 0.25").fields(0)
    fnls(tmp_path, "-restart fnls.checkpoint.h5 -ts_max_time 0.75")
    assert abs(Output(tmp_path / "fnls.h5").fields() + np.exp(0.75j) * start).max() < 1e-9
