"""Every method, scheme and dimension against dense elimination."""
import numpy as np
import pytest

import dense
from harness import solve

LINE = "-grid 53 -domain -5,6 -alpha 1.7 -beta 0.6 -ts_dt 0.05 -ts_max_steps 4"
PLANE = "-grid 11,7 -domain -4,5,-3,3 -u0 exp(-x^2-y^2+i*x) -v0 y*exp(-(x-1)^2-y^2) -ts_dt 0.02 -ts_max_steps 3"
SPACE = "-grid 3,5,4 -domain -2,2,-3,2,-2,3 -u0 exp(-x^2-y^2-z^2+i*z)*(1+y) -alpha 0.8 -ts_dt 0.02 -ts_max_steps 3"
METHODS = ["dncb", "cpmhss", "dntb", "pmhss", "circulant", "tau", "dtau", "trap", "toeplitz", "dtoeplitz", "lu", "none",
           "dntb -ksp_type richardson -gamma 40 -grid 17 -ts_max_steps 2", "lu -ksp_type preonly",
           "dntb -ksp_type richardson -pc_omega bound -gamma 40 -grid 17 -ts_max_steps 2",
           "dtoeplitz -ksp_type bcgsl",
           "toeplitz -ksp_pc_side left", "dncb -ksp_type bcgs -pc_circulant superoptimal",
           "ksp -ksp_type fgmres -ksp_pc_type dncb -ksp_ksp_rtol 1e-3", "dncb -ksp_initial_guess_nonzero false"]


@pytest.mark.parametrize("method, ranks", [(method, ranks) for k, method in enumerate(METHODS)
                                           for ranks in (1, 2 if "richardson" in method else 3 - k % 2)])
def test_every_method(tmp_path, method, ranks):
    run = solve(tmp_path, LINE, "-pc_type", method, ranks=ranks)
    assert dense.difference(run) < 1e-7
    assert "no use" not in run.printed


@pytest.mark.parametrize("rho, ranks", [(-2, 1), (2, 1), (-2, 2), (2, 3), (-2, 4)])
@pytest.mark.parametrize("problem", [PLANE, SPACE])
def test_two_and_three_dimensions(tmp_path, problem, rho, ranks):
    assert dense.difference(solve(tmp_path, problem, f"-rho {rho}", ranks=ranks)) < 1e-7


@pytest.mark.parametrize("problem, options, ranks", [
    (LINE, "-grid 1", 2), (LINE, "-grid 3", 4), (LINE, "-grid 211 -alpha 0.4 -gamma 2 -rho 1.5", 3),
    (LINE, "-u0 0 -v0 sech(x)", 2), (LINE, "-ts_type cn -space_order 6 -pc_type dncb", 2),
    (LINE, "-ts_type cn4 -space_order 16 -rho 3", 3), (LINE, "-ts_type cn4 -pc_type cpmhss", 2),
    (LINE, "-start_pc_type toeplitz", 2), (PLANE, "-ts_type cn -space_order 4", 4),
    (PLANE, "-ts_type cn4 -space_order 8 -pc_type dncb", 3), (PLANE, "-pc_type lu", 2), (SPACE, "-pc_type cpmhss", 2),
    (SPACE, "-pc_type circulant -space_order 6", 4),
])
def test_schemes_orders_and_awkward_sizes(tmp_path, problem, options, ranks):
    assert dense.difference(solve(tmp_path, problem, options, ranks=ranks)) < 1e-7


@pytest.mark.parametrize("scheme, ranks", [("licd", 1), ("cn", 2), ("cn4", 3)])
def test_a_moving_complex_potential(tmp_path, scheme, ranks):
    run = solve(tmp_path, LINE, f"-ts_type {scheme} -potential cos(x-5*t)^2+0.7i*sin(2*x+3*t)", ranks=ranks)
    assert dense.difference(run, lambda x, t: np.cos(x - 5 * t) ** 2 + 0.7j * np.sin(2 * x + 3 * t)) < 1e-7
    assert "drift" not in run.printed
    assert run.attrs["conserves_mass"] == 0


def test_drift_is_reported_for_what_is_conserved(tmp_path):
    steady = solve(tmp_path, LINE, "-potential 30*x^2")
    assert dense.difference(steady, lambda x, t: 30 * x**2) < 1e-7
    assert steady.printed.count("drift") == 2
    assert steady.drift("energy") < 1e-8
    assert solve(tmp_path, LINE, "-potential x*t").printed.count("drift") == 1


def test_a_method_outside_its_theory_says_so(tmp_path):
    run = solve(tmp_path, LINE, "-rho 2 -pc_type dncb")
    assert "outside its theory" in run.printed
    assert "toeplitz" in run.printed
    assert dense.difference(run) < 1e-7


def test_spectra_equal_those_of_dense_matrices(tmp_path):
    run = solve(tmp_path, "-grid 40 -u0 sech(x) -ts_dt 0.1 -ts_max_steps 1 -spectra -pc_omega 0.5", ranks=3)
    offsets = abs(np.subtract.outer(np.arange(40), np.arange(40)))
    column = 0.1 * dense.stencil(1.5, [40], [40 / 41], 2)
    t, c = column[offsets], np.where(offsets == 20, 0, column[np.minimum(offsets, 40 - offsets)])
    d, one = np.diag(-0.2 * abs(run.fields()[0]) ** 2), np.eye(40)

    def blocks(a, b):
        return np.block([[a, -b], [b, a]])

    def pmhss(a):
        return np.linalg.solve(blocks(one, -one), blocks((one / 2 + a) @ (one + np.linalg.inv(one / 2 + d)), 0 * one))

    def dntb(a):
        return blocks(one / 2 - d, 0 * one) @ blocks(one / 2 + a, one)

    for name, p in {"R": np.eye(80), "dntb": dntb(t), "dncb": dntb(c), "pmhss": pmhss(t), "cpmhss": pmhss(c)}.items():
        gaps = abs(run["spectra/" + name].view(complex) - np.linalg.eigvals(np.linalg.solve(p, blocks(t - d, one))))
        assert gaps.shape == (80, 80), name
        assert np.max([gaps.min(0), gaps.min(1)]) < 1e-7, name
    assert np.allclose(run["spectra/T"], np.linalg.eigvalsh(t))
    assert run["spectra/sigma"] <= run["spectra/sigma_hat"] < 1


@pytest.mark.parametrize("options", ["", "-ts_max_steps 0", "-ts_type cn4"])
def test_every_preconditioner_has_a_spectrum(tmp_path, options):
    names = METHODS[:METHODS.index("none")]
    run = solve(tmp_path, "-grid 30 -ts_max_steps 2", options, "-spectra", ",".join(names), ranks=2)
    assert all(run["spectra/" + name].shape == (60, 2) for name in names)
    assert all(abs(run["spectra/" + name].view(complex) - 1).max() < 0.05 for name in ("toeplitz", "dtoeplitz", "lu"))


@pytest.mark.parametrize("loss", ["-absorb_width 2", "-absorb_width 2.5", "-potential -140i*(x/20)^40"])
def test_the_backward_sub_step_of_cn4_bears_a_strong_loss(tmp_path, loss):
    options = f"-u0 exp(-(x-8)^2/4+3i*x) -alpha 1.8 -ts_type cn4 -ts_max_time 3 {loss}"
    run, fine = solve(tmp_path, options, "-ts_dt 0.05"), solve(tmp_path, options, "-ts_dt 0.01")
    assert run["diagnostics/iterations"].mean() < 80
    assert abs(run.fields() - fine.fields()).max() < 1e-2
    assert fine["diagnostics/mass"][-1] < 1.5
    if "absorb" in loss:
        assert abs(run["diagnostics/mass"] + run["diagnostics/absorbed_mass"] - np.sqrt(2 * np.pi)).max() < 1e-8


def test_cn4_takes_a_loss_whole_in_a_small_step(tmp_path):
    run = solve(tmp_path, LINE, "-ts_type cn4 -potential -0.8i*x^2")
    assert dense.difference(run, lambda x, t: -0.8j * x**2) < 1e-7


def test_spectra_with_a_kernel_of_one_are_those_of_the_local_term(tmp_path):
    options = "-grid 30 -boundary periodic -u0 sech(x) -ts_max_steps 2 -spectra none"
    local = solve(tmp_path, options, "-rho -1")["spectra/R"]
    nonlocal_ = solve(tmp_path, options, "-kernel 1 -nonlinearity -m")["spectra/R"]
    assert np.allclose(np.sort(nonlocal_[:, 1]), np.sort(local[:, 1]), atol=1e-9)
