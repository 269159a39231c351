"""Orders α between 2 and 4."""
import numpy as np
import pytest

from harness import solve
from test_estimates import estimate


@pytest.mark.parametrize("alpha, options, tolerance, ranks", [
    (2.5, "-ts_type split4", 1e-7, 1), (3, "-ts_type cn4 -space_order spectral", 1e-8, 3),
    (3.5, "-ts_type cn4 -space_order 8 -pc_type dncb", 1e-5, 1)])
def test_a_gaussian_against_quadrature(tmp_path, alpha, options, tolerance, ranks):
    run = solve(tmp_path, f"-alpha {alpha} -rho 0 -u0 exp(-x^2/4) -grid 199 -domain -40,40 -ts_max_time 0.2", options,
                ranks=ranks)
    k, spacing = np.linspace(-8, 8, 8001, retstep=True)
    middle = slice(75, 125)
    waves = np.cos(np.outer(run["x"][middle], k)) * np.exp(-k ** 2 - 0.2j * abs(k) ** alpha)
    assert abs(run.fields()[0, middle] - waves.sum(axis=1) * spacing / np.sqrt(np.pi)).max() < tolerance


def test_a_gaussian_in_the_plane_and_its_estimate(tmp_path):
    run = solve(tmp_path, "-alpha 3.3 -rho 0 -u0 exp(-r^2/4) -grid 47,47 -domain -12,12 -space_order 4",
                "-ts_max_time 0.1 -ts_dt 0.005", ranks=2)
    k = 2 * np.pi * np.fft.fftfreq(256, 0.5)
    flow = np.exp(-0.1j * (k[:, None] ** 2 + k ** 2) ** 1.65)
    exact = np.fft.ifft2(flow * np.fft.fft2(run.fields(0)[0], flow.shape))[:47, :47]
    error = np.linalg.norm(run.fields()[0] - exact) / np.linalg.norm(exact)
    assert error < 2e-3
    assert 0.5 < sum(estimate(run)) / error < 3


def test_the_soliton_of_second_and_fourth_order(tmp_path):
    run = solve(tmp_path, "-alpha 4 -source -dx(dx(u)) -rho 1 -u0 sqrt(0.3)*sech(x/sqrt(20))^2 -boundary periodic",
                "-grid 128 -domain -60,60 -ts_max_time 1")
    assert abs(run.fields() - run.fields(0) * np.exp(4j / 25)).max() < 1e-8


def test_the_ground_state_changes_sign(tmp_path):
    run = solve(tmp_path, "-alpha 4 -rho 1 -ground_state -chemical_potential -1 -boundary periodic -grid 192")
    symbol = 1 + (2 * np.pi * np.fft.fftfreq(192, 40 / 192)) ** 4
    state = np.exp(-run["x"] ** 2)
    for _ in range(100):  # Petviashvili's iteration
        following = np.fft.ifft(np.fft.fft(state ** 3) / symbol).real
        state = following * (state.max() / following.max()) ** 1.5
    assert state.min() < -0.04
    assert abs(run.fields()[0] - state).max() < 1e-7


def test_a_clamped_beam_has_second_order(tmp_path):
    levels = [solve(tmp_path, f"-alpha 4 -modes 1 -domain -1,1 -fit_walls -grid {points}")["modes/eigenvalues"][0, 0]
              for points in (30, 62)]
    coarse, fine = np.array(levels) - (4.730040744862704 / 2) ** 4
    assert coarse / fine == pytest.approx(4, rel=0.05)


def test_a_clamped_disc(tmp_path):
    run = solve(tmp_path, "-alpha 4 -modes 1 -domain -1.2,1.2 -grid 35,35 -shape r-1 -eps_tol 1e-5")
    assert run["modes/eigenvalues"][0, 0] == pytest.approx(3.19622062 ** 4, rel=0.01)
