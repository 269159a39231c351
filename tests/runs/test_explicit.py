"""The schemes without solves: split2, split4 and rk4."""
import numpy as np
import pytest

from harness import Output, assert_one_error, assert_same_run, fnls, solve
from test_estimates import advised, centre, estimate
from test_methods import LINE, PLANE, SPACE

SCHEMES = {"split2": 2, "split4": 4, "rk4": 4}
PERIODIC = "-boundary periodic"
DRIVEN = (f"{PERIODIC} -domain 0,{2 * np.pi!r} -grid 30 -u0 exp(i*x)+cos(x)/2 -v0 sin(x) -beta 0.6 -ts_max_time 0.5 "
          "-potential 2*cos(x-5*t)+0.7i*sin(x+3*t)")


@pytest.fixture(scope="module")
def driven(tmp_path_factory):
    return solve(tmp_path_factory.mktemp("driven"), DRIVEN, "-ts_type cn4 -ts_dt 0.00125 -ksp_rtol 1e-13").fields()


@pytest.mark.parametrize("scheme, ranks", [("split2", 1), ("split4", 3), ("rk4", 2)])
def test_the_order_and_the_estimate_with_a_moving_complex_potential(tmp_path, driven, scheme, ranks):
    runs = [solve(tmp_path, DRIVEN, f"-ts_type {scheme} -ts_dt {dt}", ranks=ranks) for dt in (0.025, 0.0125)]
    coarse, fine = (np.linalg.norm(run.fields() - driven) / np.linalg.norm(driven) for run in runs)
    assert np.log2(coarse / fine) == pytest.approx(SCHEMES[scheme], abs=0.15)
    assert 0.3 < estimate(runs[1])[0] / fine < 20  # most of a splitting's defect cancels from step to step


@pytest.mark.parametrize("problem, ranks", [(LINE, 4), (PLANE, 3), (SPACE + " -fft_sharing 1", 2)])
def test_each_dimension_against_the_implicit_scheme(tmp_path, problem, ranks):
    options = f"{problem} {PERIODIC} -ts_dt 0.002 -ts_max_steps 20"
    implicit = solve(tmp_path, options, "-ts_type cn4")
    for scheme in ("split4", "rk4"):
        run = solve(tmp_path, options, "-ts_type", scheme, ranks=ranks)
        for name in ("u", "diagnostics/energy", "diagnostics/momentum", "diagnostics/width"):
            assert abs(run[name] - implicit[name]).max() < 1e-6, (scheme, name)


@pytest.mark.parametrize("scheme", ["split2", "split4"])
def test_the_splittings_keep_the_mass_to_rounding(tmp_path, scheme):
    run = solve(tmp_path, PERIODIC, "-grid 256 -potential cos(pi*x/5) -ts_max_time 10 -ts_type", scheme)
    assert run.drift("mass") < 1e-11
    assert "solver" not in run.printed


@pytest.mark.parametrize("options", ["-ts_type split4 -ts_dt 0.002", "-ts_type rk4 -ts_dt 0.0005"])
def test_a_second_order_soliton(tmp_path, options):
    run = solve(tmp_path, "-alpha 2 -gamma 0.5 -rho 1 -u0 2*sech(x) -grid 999 -domain -25,25 -ts_max_time 1", options)
    x, t = run["x"], 1
    exact = (4 * np.exp(0.5j * t) * (np.cosh(3 * x) + 3 * np.exp(4j * t) * np.cosh(x))
             / (np.cosh(4 * x) + 4 * np.cosh(2 * x) + 3 * np.cos(4 * t)))
    assert abs(run.fields()[0] - exact).max() < 1e-8
    assert "warning" not in run.printed
    assert run.attrs["space_order"] == 0


def test_walls_keep_their_edge_over_a_periodic_box(tmp_path):
    errors = []
    for boundary in ("zero", "periodic"):
        run = solve(tmp_path, "-alpha 1.2 -rho 0 -u0 exp(-x^2) -grid 128 -domain -12,12 -ts_type split4 -ts_dt 0.1",
                    "-boundary", boundary)
        k, near = np.arange(5e-5, 13, 1e-4), abs(run["x"]) < 5
        exact = np.cos(np.outer(run["x"][near], k)) @ np.exp(-k**2 / 4 - 2j * k**1.2) * 1e-4 / np.sqrt(np.pi)
        errors.append(abs(run.fields()[0, near] - exact).max())
    assert errors[0] < errors[1] / 5


@pytest.mark.parametrize("scheme", SCHEMES)
def test_mass_lost_at_a_wall_names_cn4_unless_a_layer_takes_it(tmp_path, scheme):
    options = f"-alpha 2 -rho -1 -u0 exp(-x^2/8+4i*x) -grid 250 -ts_max_time 8 -ts_dt 0.005 -ts_type {scheme}"
    assert "use -ts_type cn4" in fnls(tmp_path, options)
    run = solve(tmp_path, options, "-absorb_width 8", ranks=2)
    assert run["diagnostics/absorbed_mass"][-1, 0] == pytest.approx(np.sqrt(4 * np.pi), rel=2e-3)
    assert "warning" not in run.printed


@pytest.mark.parametrize("scheme, ranks", [("split4", 2), ("rk4", 1)])
def test_a_restart_is_exact(tmp_path, scheme, ranks):
    options = f"{LINE} -ts_type {scheme} -potential sin(x-t) -absorb_width 3 -output_interval 1 -fft_plan estimate"
    unbroken = solve(tmp_path, options, "-ts_max_steps 7", ranks=ranks)
    solve(tmp_path, options, "-ts_max_steps 3 -checkpoint c.h5", ranks=ranks)
    fnls(tmp_path, "-restart c.h5 -ts_max_steps 7", ranks=ranks)
    assert_same_run(Output(tmp_path / "fnls.h5"), unbroken)


def test_too_large_a_step_is_warned_of(tmp_path):
    trap = "-alpha 2 -gamma 0.5 -rho 0 -potential x^2/2 -u0 exp(-(x-8)^2/2) -grid 256"
    run = advised(tmp_path, trap + " -ts_type split2 -ts_dt 0.2", "time step")
    assert centre(run) == pytest.approx(-3.329, abs=0.01)
    assert "rk4 is unstable" in solve(tmp_path, trap, "-ts_type rk4 -ts_dt 0.02 -ts_max_steps 2").printed


def test_a_failed_step_leaves_the_last_level_whole(tmp_path):
    options = "-grid 100 -ts_type split4 -output_interval 0 -potential (t>0.025?1/0:0)"
    assert_one_error(fnls(tmp_path, options, code=3, ranks=2), "not finite")
    kept = Output(tmp_path / "fnls.h5")
    assert abs(kept.fields() - solve(tmp_path, options, "-ts_max_steps 2").fields()).max() < 1e-13
