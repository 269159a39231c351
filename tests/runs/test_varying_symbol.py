"""A -gamma or a -dispersion that depends on t."""
import re

import numpy as np
import pytest

from harness import Output, assert_one_error, assert_same_run, fnls, solve
from managed import evolve, wavenumbers
from test_estimates import estimate

RING = "-boundary periodic -domain 0,2*pi -grid 20 -u0 exp(i*x)/2+cos(x)/3 -rho 1 -ts_max_time 1"
(K,) = wavenumbers([20], 2 * np.pi)
# The jumps lie inside steps, at the same place in those of 1/32 and 1/128.
MANAGED = "-gamma where(mod(t,2/3)<1/3,1+t,-0.7)"
JUMPS = [0, 1 / 3, 2 / 3, 1]


def managed(t):
    return (1 + t if t % (2 / 3) < 1 / 3 else -0.7) * abs(K) ** 1.5


def error_of(run, symbols, times=(0, 1)):
    expected = evolve(run.fields(0), symbols, 1, times)
    return np.linalg.norm(run.fields() - expected) / np.linalg.norm(expected)


@pytest.mark.parametrize("scheme, order, ranks", [("split2", 2, 1), ("split4", 4, 3), ("rk4", 4, 1), ("licd", 2, 2),
                                                  ("cn", 2, 1), ("cn4", 4, 1)])
def test_each_scheme_keeps_its_order_across_jumps_and_changes_of_sign(tmp_path, scheme, order, ranks):
    options = f"{RING} {MANAGED} -u0 exp(i*x)+cos(x)/2 -ts_type {scheme} -ksp_rtol 1e-13"
    runs = [solve(tmp_path, options, "-ts_dt 1/32"), solve(tmp_path, options, "-ts_dt 1/128", ranks=ranks)]
    coarse, fine = (error_of(run, lambda t: [managed(t)], JUMPS) for run in runs)
    assert np.log2(coarse / fine) / 2 > order - 0.25
    assert 0.3 < estimate(runs[1])[0] / fine < 50  # A change of sign undoes a part of the earlier error.


@pytest.mark.parametrize("formula, symbol, scheme", [
    ("k^(1.5+0.4*sin(3*t))", lambda t: abs(K) ** (1.5 + 0.4 * np.sin(3 * t)), "split4"),
    ("(kx-sin(3*t))^2/2-0.05i*t*k^2", lambda t: (K - np.sin(3 * t)) ** 2 / 2 - 0.05j * t * K ** 2, "rk4")])
def test_any_symbol_has_order_four(tmp_path, formula, symbol, scheme):
    runs = [solve(tmp_path, RING, "-dispersion", formula, f"-ts_dt {dt}") for dt in (1 / 32, 1 / 64)]
    assert runs[0].attrs["ts_type"] == scheme.encode()
    coarse, fine = (error_of(run, lambda t: [symbol(t)]) for run in runs)
    assert np.log2(coarse / fine) == pytest.approx(4, abs=0.3)


def test_each_component_has_its_own_symbol_in_the_plane(tmp_path):
    run = solve(tmp_path, "-boundary periodic -domain 0,2*pi -grid 15,11 -u0 cos(x)/2+sin(y)/3;exp(i*y)/2 -rho 1",
                "-gamma cos(4*t);1 -dispersion gamma*k^2+0.1*kx^3;abs(ky-t)^3/9+kx^2 -ts_max_time 0.5 -ts_rtol 1e-9",
                ranks=3)
    kx, ky = wavenumbers([15, 11], 2 * np.pi)

    def symbols(t):
        return [np.cos(4 * t) * (kx ** 2 + ky ** 2) + 0.1 * kx ** 3, abs(ky - t) ** 3 / 9 + kx ** 2]
    assert error_of(run, symbols, (0, 0.5)) < 1e-7
    kinetic = (np.array(symbols(0.5)) * abs(np.fft.fft2(run.fields())) ** 2).sum() * (2 * np.pi / 165) ** 2
    assert run["diagnostics/kinetic_energy"][-1] == pytest.approx(kinetic, rel=1e-10)


@pytest.mark.parametrize("options", ["-gamma 1-2*t+1e3*(abs(t-0.505)<1e-4) -alpha 2 -space_order spectral",
                                     "-dispersion (1-2*t)*k^2+where(abs(t-0.505)<1e-4,1e3*kx^2,0)"])
def test_a_gaussian_between_walls_meets_a_pulse_shorter_than_the_step(tmp_path, options):
    run = solve(tmp_path, options, "-ts_type split2 -rho 0 -u0 exp(-x^2/2) -grid 127 -domain -16,16 -ts_max_time 1")
    width = 1 + 2j * 0.2
    assert abs(run.fields()[0] - np.exp(-run["x"] ** 2 / (2 * width)) / np.sqrt(width)).max() < 1e-8
    assert run.drift("mass") < 1e-10
    assert re.search(r"energy .*\(not conserved\)", run.printed)


def test_a_linear_run_in_a_medium_comes_back(tmp_path):
    run = solve(tmp_path, "-gamma cos(pi*t) -medium 1+x^2/9 -shape abs(x)-3.1 -domain -4,4 -grid 40 -rho 0",
                "-u0 exp(-x^2) -ts_max_time 1 -ts_dt 0.05 -output_dt 0.5")
    assert run.attrs["ts_type"] == b"licd"
    assert abs(run.fields(1) - run.fields(0)).max() > 0.1
    assert abs(run.fields() - run.fields(0)).max() < 1e-6


@pytest.mark.parametrize("options", [MANAGED + " -ts_type cn4", "-dispersion k^2*sign(cos(7*t))+t*kx"])
def test_a_restart_is_exact(tmp_path, options):
    common = f"{RING} {options} -ts_dt 0.025 -output_interval 10 -checkpoint state.h5"
    whole = solve(tmp_path, common)
    solve(tmp_path, common, "-ts_max_time 0.5")
    fnls(tmp_path, "-restart state.h5 -ts_max_time 1")
    assert_same_run(Output(tmp_path / "fnls.h5"), whole)


def test_a_gamma_that_loses_its_value_ends_the_run(tmp_path):
    printed = fnls(tmp_path, RING, "-gamma sqrt(0.5-t) -ts_type split4", ranks=2, code=3)
    assert_one_error(printed, "-gamma is no finite real number at t = 0.5")
