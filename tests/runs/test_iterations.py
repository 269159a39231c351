"""Iteration counts: the paper's methods against an independent NumPy computation, and ours against the mesh."""
import pytest

from harness import solve

ONE = "-u0 sech(x)*exp(2i*x)"
FROM_ZERO = "-ts_max_steps 2 -output_interval 0 -ksp_initial_guess_nonzero false"
PROTOCOL = FROM_ZERO + " -ksp_pc_side left -ksp_rtol 1e-6 -ksp_gmres_restart 1000 -ksp_max_it 1000"


def count(folder, *options, ranks=1):
    return solve(folder, *options, ranks=ranks)["diagnostics/iterations"][1:].max()


@pytest.mark.parametrize("alpha, points, dncb, cpmhss, plain", [
    (1.1, 3200, 7, 8, 16), (1.3, 3200, 7, 8, 23), (1.5, 3200, 8, 10, 42), (1.7, 3200, 8, 12, 75),
    (1.9, 3200, 9, 13, 149), (1.1, 25600, 8, 8, None), (1.5, 12800, 8, 12, None), (1.9, 25600, 9, 14, None),
])
def test_the_papers_protocol(tmp_path, alpha, points, dncb, cpmhss, plain):
    problem = f"{ONE} {PROTOCOL} -alpha {alpha} -grid {points}"
    ours = count(tmp_path, problem, "-pc_type dncb -pc_omega 0.2", ranks=1 if plain else 2)
    rival = min(count(tmp_path, problem, f"-pc_type cpmhss -pc_omega {omega}") for omega in [0.8, 1.2, 1.7, 2])
    assert abs(ours - dncb) <= 1
    assert abs(rival - cpmhss) <= 1
    assert ours <= rival
    assert plain is None or abs(count(tmp_path, problem, "-pc_type none") - plain) <= 1


@pytest.mark.parametrize("alpha, rho", [(1.1, 2), (1.5, -2), (1.9, 2), (2, -2)])
@pytest.mark.parametrize("grid", ["800", "102400", "128,128", "307,256"])
def test_tau_does_not_feel_the_mesh(tmp_path, grid, alpha, rho):
    data = "-u0 sech(sqrt(x^2+y^2))*exp(2i*x)" if "," in grid else ONE
    assert count(tmp_path, data, FROM_ZERO, f"-pc_type tau -grid {grid} -alpha {alpha} -rho {rho}") <= 8


@pytest.mark.parametrize("options", ["-grid 3200 -potential 100*x^2", "-grid 3200 -potential x^4",
                                     "-grid 96,96 -domain -10,10 -u0 exp(-x^2-y^2) -potential 30*(x^2+y^2)"])
def test_a_strong_trap_does_not_wreck_the_count(tmp_path, options):
    run = solve(tmp_path, options, "-ts_max_steps 10")
    assert "gmres + trap" in run.printed
    assert run["diagnostics/iterations"][1:].max() <= 15


def test_the_true_residual_is_bounded_with_left_preconditioning_too(tmp_path):
    run = solve(tmp_path, "-grid 25600 -alpha 1.9 -u0 sech(x-17) -ts_max_steps 3 -pc_type dncb -ksp_pc_side left")
    assert run["diagnostics/residual"].max() <= 1e-10


def test_the_rounding_floor_ends_a_solve_on_a_million_points(tmp_path):
    run = solve(tmp_path, ONE, "-grid 1048576 -alpha 1.9 -ts_max_steps 3 -output_interval 0", ranks=2)
    assert "rounding floor" in run.printed
    assert run["diagnostics/iterations"][1:].max() <= 8
    assert run["diagnostics/residual"].max() < 2e-8
    assert run.drift("mass") < 1e-9
