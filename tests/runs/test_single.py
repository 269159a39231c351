"""-precision single, against the same runs in double precision."""
import re

import numpy as np
import pytest

from harness import Output, assert_one_error, assert_same_run, fnls, solve
from test_methods import LINE, PLANE, SPACE

SINGLE = "-precision single"
PERIODIC = "-boundary periodic"
SOLITON = "-grid 128 -domain -16,16 -alpha 2 -rho 2 -u0 sech(x)"
PULSE = "-u0 exp(-r^2+i*x) -domain -5,6 -ts_dt 0.02 -ts_max_steps 4"


def distance(run, reference):
    return np.linalg.norm(run.fields() - reference.fields()) / np.linalg.norm(reference.fields())


@pytest.mark.parametrize("options, ranks", [
    (f"{PULSE} -grid 250 {PERIODIC} -ts_type split4 -potential 40*cos(x-t) -absorb_width 2", 1),
    (f"{PULSE} -grid 37,21 -ts_type split4 -nonlinearity log(1+n) -fft_sharing 1", 3),
    (f"{PULSE} -grid 19,10,21 {PERIODIC} -ts_type split2 -dispersion kx^3+k^2-0.1i*k^2", 2),
    (f"{PULSE} -grid 12,10,9 {PERIODIC} -ts_type split4 -fft_plan measure -source 0.1*conj(u)", 1),
    (f"{LINE} -ts_type split4 -coupling 0.5 -kernel exp(-k^2) -nonlinearity m", 4),
    (f"{PLANE} -ts_type rk4 -rotation 0.5", 1),
    (f"{PULSE} -grid 21,10 -ts_type adams -ts_dt 0.01 -ts_max_steps 12 -fft_sharing 1", 3),
    (f"{PULSE} -grid 9,8,7 {PERIODIC} -ts_type adams -ts_dt 0.01 -ts_max_steps 12 -u0 1e19*exp(-r^2) -rho 1e-38", 1),
    (f"{SPACE} -ts_type split2 -source 0.1*white()", 1)])
def test_a_run_differs_from_double_precision_by_rounding_alone(tmp_path, options, ranks):
    double = solve(tmp_path, options)
    single = solve(tmp_path, options, SINGLE, ranks=ranks)
    assert 1e-8 < distance(single, double) < 5e-6
    for name in ("mass", "energy", "width"):
        assert single["diagnostics/" + name] == pytest.approx(double["diagnostics/" + name], rel=2e-5), name


@pytest.mark.parametrize("options, ranks", [("-ts_type split4 -u0 sech(x)", 2), ("-ts_type adams -ts_rtol 1e-5", 1)])
def test_a_restart_is_exact(tmp_path, options, ranks):
    options += f" {SINGLE} -grid 53 -domain -5,6 -potential sin(x-t) -output_interval 1 -fft_plan estimate"
    unbroken = solve(tmp_path, options, "-ts_max_steps 7", ranks=ranks)
    solve(tmp_path, options, "-ts_max_steps 3 -checkpoint c.h5", ranks=ranks)
    assert_one_error(fnls(tmp_path, "-restart c.h5 -precision double", code=2), "-precision")
    fnls(tmp_path, "-restart c.h5 -ts_max_steps 7", ranks=ranks)
    assert_same_run(Output(tmp_path / "fnls.h5"), unbroken)


def rounding(run):
    return float(re.findall(r"and (\S+) from rounding", run.printed)[0])


@pytest.mark.parametrize("scheme", ["split4", "rk4"])
def test_the_estimate_covers_the_rounding_of_a_long_run(tmp_path, scheme):
    options = f"{SOLITON} {PERIODIC} -ts_type {scheme} -ts_dt 0.01 -ts_max_steps 1000"
    double = solve(tmp_path, options)
    single = solve(tmp_path, options, SINGLE)
    assert "rounding" not in double.printed
    assert 1 < rounding(single) / distance(single, double) < 30


@pytest.mark.parametrize("options, ranks", [("-grid 13,11 -v0 y*exp(-r^2) -absorb_width 2", 1), ("-grid 5,7,6", 2),
                                            ("-grid 37", 3)])
def test_a_splitting_restores_what_rounding_takes_but_not_what_the_walls_do(tmp_path, options, ranks):
    options += " -u0 exp(-r^2+i*x) -domain -4,4 -ts_type split4 -ts_dt 0.01 -ts_max_steps 200"
    mass = solve(tmp_path, options)["diagnostics/mass"]
    assert mass[-1].max() < 0.999 * mass[0].max()
    single = solve(tmp_path, options, SINGLE, ranks=ranks)["diagnostics/mass"]
    assert abs((single - mass) / mass[0]).max() < 1e-5  # These 1200 pairs would take about 1e-4.


def test_much_rounding_is_warned_of_and_not_blamed_on_the_steps_or_the_walls(tmp_path):
    printed = fnls(tmp_path, SOLITON, SINGLE, "-ts_type rk4 -ts_dt 0.01 -ts_max_steps 10000 -diagnostics_interval 0")
    warnings = [line for line in printed.splitlines() if "warning" in line]
    assert warnings
    for line in warnings:
        assert line.endswith("as single precision rounds too much; use -precision double")


def test_a_field_that_decays_below_the_range_of_a_float_is_warned_of(tmp_path):
    printed = fnls(tmp_path, SOLITON, SINGLE, "-ts_type split2 -potential -40i -ts_dt 0.1 -ts_max_steps 30")
    assert "-precision double" in printed


@pytest.mark.parametrize("scheme", ["split4", "adams"])
def test_adaptive_steps_pass_a_jump_at_the_tightest_tolerance(tmp_path, scheme):
    options = f"{SOLITON} {PERIODIC} -ts_type {scheme} -potential 5*cos(pi*x/4)*(t>0.5) -ts_max_time 0.7"
    assert distance(solve(tmp_path, options, SINGLE, "-ts_rtol 1e-6"), solve(tmp_path, options, "-ts_rtol 1e-9")) < 1e-4


def test_one_file_holds_the_wisdom_of_both_precisions(tmp_path):
    options = f"{PULSE} -grid 8,8 -ts_type split2 -fft_wisdom plans"
    solve(tmp_path, options, SINGLE)
    first = sorted((tmp_path / "plans").read_text().splitlines())
    assert any("fftwf_codelet" in line for line in first)
    solve(tmp_path, options)
    assert sorted((tmp_path / "plans").read_text().splitlines()) == first


@pytest.mark.parametrize("options", [
    "-dispersion (1-20i)*k^2 -u0 exp(i*pi*x/4) -ts_type split2 -ts_max_time 1.2 -ts_dt 1.2",
    "-u0 sech(x);sech(x) -potential 0;-50i -ts_type split4 -ts_max_time 2.2",
    "-u0 sech(x) -map u*1e-45 -map_period 0.05 -ts_type rk4 -ts_max_time 0.08"])
def test_a_field_that_decays_into_its_rounding_errors_is_warned_of(tmp_path, options):
    assert "-precision double" in solve(tmp_path, SINGLE, PERIODIC, "-grid 128 -rho 0", options).printed


@pytest.mark.parametrize("options", ["split4 -source 1e-42*sech(x)", "split2 -source 1e-60*sech(x) -rho 0",
                                     "adams -source 1e-42*sech(x)"])
def test_a_source_that_is_too_faint_for_a_float_is_warned_of(tmp_path, options):
    printed = fnls(tmp_path, SINGLE, PERIODIC, "-grid 128 -u0 0 -ts_max_steps 10 -ts_type", options)
    assert "single precision rounds too much" in printed


def test_a_gain_beside_the_field_amplifies_its_rounding_errors(tmp_path):
    options = PERIODIC, "-alpha 2 -gamma 0.5 -rho 1 -u0 exp(-x^2) -grid 512 -ts_type split4 -ts_max_time 1"
    gain = "-potential 16i*exp(-(x-15)^2/4)"
    single = solve(tmp_path, *options, gain, SINGLE)
    assert distance(single, solve(tmp_path, *options, gain)) > 0.1
    assert "single precision rounds too much" in single.printed
    assert "warning" not in solve(tmp_path, *options, "-rho 0 -potential 3i", SINGLE).printed


def test_a_search_for_an_accuracy_turns_to_double_precision_after_an_overflow(tmp_path):
    run = solve(tmp_path, PERIODIC, "-rho 0 -u0 exp(-x^2) -potential 95i -grid 1024 -ts_max_time 1 -accuracy 1e-2")
    assert np.linalg.norm(run.fields()) / np.linalg.norm(run.fields(0)) == pytest.approx(np.exp(95), rel=1e-2)


def test_an_overflow_names_the_precision(tmp_path):
    gain = "-grid 32 -rho 0 -u0 1e19 -potential 40i -ts_type adams -ts_rtol 1e-5"
    assert_one_error(fnls(tmp_path, SINGLE, PERIODIC, gain, code=3), "-precision double")
