"""Exact solutions of equations beyond the cubic pair, and operators on the whole space."""
import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import erf, gamma, hyp1f1

from harness import solve
from oracle import formula

LINE = "-grid 399 -domain -30,30"
FLAT_TOP = "sqrt(0.5/(1+sqrt(1/3)*cosh(x/sqrt(2))))"


@pytest.mark.parametrize("profile, mu, mass, options, ranks", [
    (FLAT_TOP, -1 / 8, 1.9853040623, "-alpha 2 -nonlinearity n-n^2 -domain -65,65 -ts_type split4", 1),
    ("3/sqrt(8)*sech(x/2)^2", -0.5, 3, "-alpha 2 -gamma 0.5 -nonlinearity m -kernel 1/(1+k^2) -ts_type split4", 2),
    ("sqrt(1.25)*sech(x)*exp(0.5i*arctan(sinh(x)))", -1, 2.5,
     "-alpha 2 -nonlinearity n -potential -sech(x)^2-1.5i*sech(x)*tanh(x) -ts_type split4", 1),
    ("sech(x)^(1+i)", -1, 2, "-dispersion (1-i)*k^2/2 -potential i -nonlinearity (2+i)*n -ts_dt 0.005", 3)])
def test_a_soliton_only_turns_its_phase(tmp_path, profile, mu, mass, options, ranks):
    run = solve(tmp_path, LINE, f"-u0 {profile} -ts_max_time 1", options, ranks=ranks)
    assert abs(run.fields()[0] - formula(profile)(x=run["x"]) * np.exp(-1j * mu)).max() < 1e-7
    assert run["diagnostics/mass"][-1, 0] == pytest.approx(mass, abs=5e-11 if profile == FLAT_TOP else 1e-7)
    assert "warning" not in run.printed


def test_the_algebraic_soliton_of_the_half_laplacian(tmp_path):
    run = solve(tmp_path, "-alpha 1 -nonlinearity sqrt(n) -u0 2/(1+x^2) -domain -200,200 -grid 2399 -ts_type split4",
                "-ts_max_time 1 -ts_dt 0.02")
    x = run["x"]
    assert abs(run.fields()[0] - 2 / (1 + x**2) * np.exp(1j))[abs(x) < 100].max() < 1e-6


@pytest.mark.parametrize("scheme", ["", "-ts_type split4", "-ts_type rk4 -ts_dt 0.005"])
def test_a_coupler_swaps_a_soliton_between_its_cores(tmp_path, scheme):
    run = solve(tmp_path, LINE, "-alpha 2 -u0 sech(x);0 -coupling 1 -nonlinearity 2*(n1+n2) -ts_max_time 1",
                "-space_order spectral", scheme)
    assert abs(run.fields() - np.outer([np.cos(1), 1j * np.sin(1)], np.exp(1j) / np.cosh(run["x"]))).max() < 1e-7
    assert ("licd cannot take" in run.printed) == (not scheme)
    assert "warning" not in run.printed


def test_a_collision_of_three_components_turns_the_polarisation(tmp_path):
    right, left = "sech(x+15)*exp(i*x)/3", "sech(x-15)*exp(-i*x)"
    run = solve(tmp_path, f"-alpha 2 -rho 2 -u0 {right}+{left};2*{right};2*{right} -grid 500 -domain -45,45",
                "-ts_type split4 -ts_dt 0.025 -ts_max_time 15 -observe a=n1*(x>0);b=n2*(x>0);c=abs(u3)^2*(x>0)")
    assert [run["observe/" + name][-1] for name in "abc"] == pytest.approx([0.4, 0.8, 0.8], abs=1e-6)


@pytest.mark.parametrize("alpha, k", [(1.5, 0.5), (0.8, 2)])
def test_a_ripple_grows_at_its_rate(tmp_path, alpha, k):
    kinetic = k**alpha
    rate = np.sqrt(kinetic * (2 - kinetic))
    run = solve(tmp_path, f"-alpha {alpha} -nonlinearity n -u0 1+1e-6*(1+{rate / kinetic}i)*cos({k}*x) -grid 32",
                f"-boundary periodic -domain 0,4*pi -ts_type split4 -observe ripple=u*cos({k}*x)")
    ripple, t = np.hypot(*run["observe/ripple"].T), run["diagnostics/t"]
    assert np.log(ripple[-1] / ripple[0]) / (t[-1] - t[0]) == pytest.approx(rate, abs=1e-6)


def response(folder, field, options, ranks):
    """The run, and m. Without K the densities stay as they are, and a faint second component turns at the rate m."""
    run = solve(folder, f"-gamma 0 -nonlinearity m -u0 {field};1e-9 -ts_type split2 -ts_dt 1 -ts_max_steps 1", options,
                ranks=ranks)
    return run, np.angle(run.fields()[1])


def test_a_response_wider_than_the_box_does_not_wrap_round(tmp_path):
    run, m = response(tmp_path, "exp(-(x-4)^2/2)", "-kernel 1/(1+900*k^2) -grid 101 -domain -10,10", ranks=2)

    def convolved(x):
        return quad(lambda s: np.exp(-abs(x - s) / 30 - (s - 4) ** 2) / 60, -10, 10, points=[x], epsabs=1e-12)[0]

    assert m[::10] == pytest.approx([convolved(x) for x in run["x"][::10]], abs=1e-9)


def test_coulombs_kernel_gives_the_potential_of_the_whole_space(tmp_path):
    run, m = response(tmp_path, "exp(-r^2/2)", "-kernel 1/k^2 -grid 34,32,30 -domain -5,5", ranks=3)
    r = np.sqrt(sum(axis**2 for axis in np.meshgrid(run["x"], run["y"], run["z"], indexing="ij")))
    assert abs(m - np.sqrt(np.pi) * erf(r) / (4 * r)).max() < 1e-6


@pytest.mark.parametrize("grid, ranks", [("127", 1), ("63,65", 2)])
def test_a_symbol_with_a_kink_acts_as_on_the_whole_space(tmp_path, grid, ranks):
    run = solve(tmp_path, f"-dispersion abs(k)^1.5 -rho 0 -u0 exp(-r^2) -grid {grid} -domain -8,8",
                "-ts_dt 1e-7 -ts_max_steps 1", ranks=ranks)
    squares = sum(axis**2 for axis in np.meshgrid(*(run[name] for name in "xy" if name in run), indexing="ij"))
    half = squares.ndim / 2
    exact = 2**1.5 * gamma(half + 0.75) / gamma(half) * hyp1f1(half + 0.75, half, -squares)
    assert abs(-run.fields()[0].imag / 1e-7 - exact).max() < 1e-7
