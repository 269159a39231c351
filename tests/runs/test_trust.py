"""Warnings for runs that are wrong, error estimates, and the absorbing layer."""
import numpy as np
import pytest

from harness import solve

SOLITON = "-alpha 2 -rho 2 -u0 sech(x)*exp(2i*x) -domain -22,30"


def test_the_parasitic_mode_is_named_once_and_repeated_in_the_summary(tmp_path):
    run = solve(tmp_path, "-ts_dt 0.05 -ts_max_time 40 -output_interval 0")
    advice = [line for line in run.printed.splitlines() if "odd-even" in line]
    assert len(advice) == 2
    assert all("-ts_type cn" in line for line in advice)
    assert run["diagnostics/odd_even"].max() > 0.45
    assert run.drift("mass") < 1e-7


@pytest.mark.parametrize("options", ["-ts_dt 0.05 -ts_type cn", "-ts_dt 0.01"])
def test_healthy_long_runs_get_no_such_advice(tmp_path, options):
    assert "odd-even" not in solve(tmp_path, options, "-ts_max_time 40 -output_interval 0").printed


def test_odd_even_is_the_second_difference_of_the_density(tmp_path):
    run = solve(tmp_path, "-grid 97 -beta 0.3 -ts_max_steps 4 -output_interval 1", ranks=2)
    before, now, after = (np.array([[1, 0.3], [0.3, 1]]) @ abs(run.fields(k)) ** 2 for k in (2, 3, 4))
    expected = np.linalg.norm(after - 2 * now + before) / np.linalg.norm(now)
    assert run["diagnostics/odd_even"][-1] == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("options, words", [
    ("-domain -4,4 -ts_max_steps 1", ["not small at the walls", "-domain"]),
    ("-grid 50 -ts_max_steps 1", ["not resolved", "-grid"]),
    ("-ts_max_time 8", ["at t = ", "reached the walls", "-absorb_width"]),
    ("-ts_dt 0.25", ["at t = ", "too large for the peak density", "-ts_dt"]),
    ("-alpha 2 -rho 1 -grid 64,64 -domain -5,5 -u0 4*exp(-x^2-y^2) -ts_dt 0.002 -ts_max_time 0.3",
     ["at t = 0.", "outgrown the grid", "collapses"]),
])
def test_a_doubtful_run_warns_with_the_remedy(tmp_path, options, words):
    warnings = [line for line in solve(tmp_path, options).printed.splitlines() if line.startswith("warning:")]
    assert sum(all(word in line for word in words) for line in warnings) == 1, warnings


@pytest.mark.parametrize("order", [2, 4, 8])
def test_runs_converge_at_the_order_in_space_at_fractional_alpha(tmp_path, order):
    options = f"-alpha 1.4 -u0 exp(-x^2) -space_order {order} -ts_type cn -ts_max_time 0.1 -ksp_rtol 1e-13"
    u = [solve(tmp_path, options, f"-grid {400 * k - 1}").fields()[0, k - 1::k][150:250] for k in (1, 2, 4)]
    assert abs(np.log2(abs(u[0] - u[1]).max() / abs(u[1] - u[2]).max()) - order) < 0.3


@pytest.mark.parametrize("options, source, other, ranks", [
    ("-grid 400 -ts_dt 0.002", "space", "time", 3),
    ("-grid 400 -space_order 6 -ts_type cn4", "space", "time", 1),
    ("-grid 640 -space_order 12", "time", "space", 2),
    ("-grid 640 -space_order 12 -ts_type cn4 -ts_dt 0.05", "time", "space", 1),
])
def test_error_check_is_within_a_factor_of_two(tmp_path, options, source, other, ranks):
    run = solve(tmp_path, SOLITON, options, "-ts_max_time 0.5 -error_check", ranks=ranks)
    error = abs(run.fields()[0] - np.exp(2j * run["x"] - 1.5j) / np.cosh(run["x"] - 2)).max()
    assert 0.5 < run["error_check/" + source] / error < 2
    assert run["error_check/" + other] < error / 5
    assert "from the time step" in run.printed


@pytest.mark.parametrize("options, ranks", [
    ("-alpha 2 -ts_max_time 8 -ts_dt 0.004", 1), ("-alpha 1.5 -ts_max_time 14 -ts_dt 0.005", 1),
    ("-alpha 2 -ts_max_time 8 -ts_type cn4 -ts_dt 0.02", 2)])
def test_a_packet_leaves_through_the_absorber(tmp_path, options, ranks):
    run = solve(tmp_path, "-rho 0 -u0 exp(-x^2/8+4i*x) -absorb_width 8 -space_order 8", options, ranks=ranks)
    first = np.sqrt(4 * np.pi)
    assert run["diagnostics/mass"][-1, 0] < 1e-4 * first
    assert abs(run["diagnostics/mass"] + run["diagnostics/absorbed_mass"] - first).max() < 1e-7
    assert "absorbed" in run.printed
    assert "warning" not in run.printed
