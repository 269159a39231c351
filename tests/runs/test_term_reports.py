"""What a run with the further terms reports, claims and carries over a restart."""
import h5py
import numpy as np
import pytest
from scipy.signal import resample

from harness import Output, assert_one_error, assert_same_run, fnls, solve
from oracle import Equation
from test_estimates import advised, estimate

PAIR = "-u0 2*sech(x);sech(x-1)*exp(i*x) -grid 64 -domain -12,12 -space_order spectral"
RING = "-boundary periodic -domain -6*pi,6*pi -ts_max_time 1"


@pytest.mark.parametrize("options", [
    "-u0 2*sech(x) -nonlinearity 3*n/(1+n)", "-u0 2*sech(x) -nonlinearity n^0.3",
    "-u0 2*exp(-x^2) -nonlinearity log(n)", "-nonlinearity 3*n/(1+n) -coupling 0.5 -ts_type cn4"])
def test_the_energy_holds_over_a_thousand_steps(tmp_path, options):
    run = solve(tmp_path, PAIR, "-ts_type cn -ts_max_steps 1000", options)
    assert run.attrs["conserves_energy"]
    assert run.drift("energy") < 1e-8


@pytest.mark.parametrize("options, mass, energy", [
    ("-nonlinearity n2^2;2*n1*n2", True, True), ("-nonlinearity n2;2*n1", True, False),
    ("-nonlinearity n/(1+n) -beta 0.5", True, False), ("-nonlinearity n*cos(t)", True, False),
    ("-nonlinearity n+0.1i*n", False, False), ("-nonlinearity n*cos(x)+2*m -kernel 1/(1+k^2)", True, True),
    ("-nonlinearity m^2 -kernel exp(-k^2)", True, False), ("-nonlinearity m -kernel exp(-k^2+i*kx)", True, False),
    ("-coupling 1,1i;-1i,0 -gamma -1;0", True, True), ("-coupling 0,1;2,0", False, False)])
def test_just_what_holds_is_called_conserved(tmp_path, options, mass, energy):
    run = solve(tmp_path, PAIR, "-ts_type cn -ts_max_steps 30", options)
    total = run["diagnostics/mass"].sum(1)
    assert (np.ptp(total) < 1e-8, run.drift("energy") < 1e-8) == (mass, energy)
    assert (run.attrs["conserves_mass"], run.attrs["conserves_energy"]) == (mass, energy)
    assert run.printed.count("(not conserved)") == 2 - mass - energy
    assert "drifted" not in run.printed


SIXTEEN = f"-u0 {';'.join(f'sech(x-{c}/8)/4' for c in range(16))} -gamma {';'.join(f'{c}/8' for c in range(16))}"
NONLOCAL = "-nonlinearity m+n*cos(t)/(1+n) -kernel 1/(1+k^2)"


@pytest.mark.parametrize("options, ranks", [
    (f"{NONLOCAL} -alpha 1.2;2 -ts_type licd", 1), (f"{NONLOCAL} -coupling 1 -ts_type cn", 2),
    ("-nonlinearity (1+0.2i)*n^0.3 -coupling 1 -ts_type cn4 -ts_rtol 1e-7", 1),
    (f"{SIXTEEN} {NONLOCAL} -coupling 1 -ts_type split4 -ts_rtol 1e-7 -absorb_width 3", 3),
    (f"{NONLOCAL} -grid 15,14 -u0 exp(-r^2/9+i*x);0 -coupling 1 -rotation 0.2 -dispersion (1-0.1i)*k^2;ky", 1)])
def test_a_restart_is_exact(tmp_path, options, ranks):
    options = f"{PAIR} {options} -observe a=conj(u)*v;b=n*x*t -output_interval 1 -fft_plan estimate"
    unbroken = solve(tmp_path, options, "-ts_max_steps 7")
    solve(tmp_path, options, "-ts_max_steps 3 -checkpoint c.h5")
    fnls(tmp_path, "-restart c.h5 -ts_max_steps 7", ranks=ranks)
    assert_same_run(Output(tmp_path / "fnls.h5"), unbroken, tolerance=1e-7 * (ranks > 1))


def against(exact, run):
    """The run's fields less the exact ones, which lie on another periodic grid."""
    fields = run.fields()
    for axis, size in enumerate(fields.shape[1:], 1):
        common = np.lcm(size, exact.shape[axis])
        exact = resample(exact, common, axis=axis).take(np.arange(0, common, common // size), axis)
    return fields - exact


@pytest.mark.parametrize("terms, scheme", [
    ("-u0 2*sech(x) -nonlinearity 2*n/(1+n)+m -kernel 1/(1+k^2)", "licd"),
    ("-u0 sech(x);0;0 -coupling 3 -nonlinearity 2*n1;n2;n3 -gamma 1;-0.5;0", "cn"),
    ("-u0 sech(x);0 -coupling 0.5i,1;1,-0.5i -nonlinearity n1;n2", "cn4"),
    ("-u0 sech(x) -dispersion (0.5-0.1i)*k^2+kx^3/20 -nonlinearity n", "split2"),
    ("-u0 exp(-(x-1)^2/2-y^2/2) -rotation 0.5 -alpha 2 -gamma 0.5 -nonlinearity n -domain -7,7", "rk4")])
def test_the_estimates_and_the_claim_of_accuracy_are_true(tmp_path, terms, scheme):
    options, grid = f"{RING} {terms}", "-grid 48,48" if "rotation" in terms else "-grid 256"
    exact = Equation(f"{options} {grid}").evolve(1e-9)
    run = solve(tmp_path, options, grid, "-ts_dt 0.025 -error_check -ts_type", scheme)
    error = against(exact, run)
    assert run["error_check/time"] == pytest.approx(abs(error).max(), rel=0.1)
    assert "warning" not in run.printed
    assert run["error_check/space"] < 1e-4
    assert 0.5 < estimate(run)[0] / (np.linalg.norm(error) / np.linalg.norm(exact)) < 10
    run = solve(tmp_path, options, "-accuracy 1e-5")
    assert abs(against(exact, run)).max() < 1e-5 * abs(exact).max()


@pytest.mark.parametrize("terms", [
    "-u0 sech(x);0 -coupling 30 -nonlinearity 2*n1;2*n2 -gamma 1;0.5 -ts_type cn4",
    "-u0 2*sech(x) -nonlinearity n+2i*n^2 -ts_type rk4"])
def test_too_large_a_step_draws_advice_that_works(tmp_path, terms):
    options = f"{RING} -grid 128 {terms} -ts_dt 0.05"
    exact = Equation(options).evolve(1e-6)
    assert abs(advised(tmp_path, options, "time step").fields() - exact).max() < 0.01


def test_a_kink_in_f_lets_cn_converge_and_a_jump_is_not_blamed_on_the_solver(tmp_path):
    options = f"{RING} -grid 128 -u0 sech(x) -nonlinearity abs(n-0.5)"
    run = solve(tmp_path, options, "-ts_type cn -ts_dt 0.05")
    assert abs(run.fields() - Equation(options).evolve(1e-6)).max() < 2e-3
    run = solve(tmp_path, options, "-ts_type cn -nonlinearity 5*(n>0.5)")
    assert run.drift("energy") > 1e-3
    assert "the solves" not in run.printed


def test_adaptive_steps_keep_a_rotation_stable_in_the_corners(tmp_path):
    run = solve(tmp_path, "-u0 exp(-(x-1)^2/2-y^2/2) -alpha 2 -gamma 0.5 -rho 0 -potential r^2/2 -rotation 0.7",
                "-grid 64,64 -domain -9,9 -ts_max_time 2 -ts_rtol 1e-4")
    (u,) = abs(run.fields())
    x, y = np.meshgrid(run["x"] - np.cos(2) * np.cos(1.4), run["y"] + np.cos(2) * np.sin(1.4), indexing="ij")
    assert abs(u - np.exp(-(x**2 + y**2) / 2)).max() < 1e-5


def test_a_nonlinearity_that_loses_its_value_ends_the_run_on_all_ranks(tmp_path):
    printed = fnls(tmp_path, "-u0 sech(x-9) -grid 100 -nonlinearity sqrt(1.1-n) -potential i", code=3, ranks=3)
    assert_one_error(printed, "-nonlinearity is not real")
    assert 0 < Output(tmp_path / "fnls.h5")["t"][-1] < 0.1


X = np.linspace(-4, 4, 19)[1:-1]
STORED = np.exp(np.outer(1j * np.arange(1, 18), X) - X**2)


def table(header, columns):
    return lambda path: np.savetxt(path, np.column_stack([X, *columns]), header=header)


def arrays(names, fields=STORED):
    def write(path):
        with h5py.File(path, "w") as file:
            file.update(zip(names.split(), fields), x=X)
    return write


def numbered(count):
    return " ".join(["u", "v", *(f"u{c}" for c in range(3, count + 1))])


def start_from(folder, write, more, **arguments):
    write(folder / "start")
    return fnls(folder, "-initial_file start -grid 17 -domain -4,4 -ts_max_steps 0", more, **arguments)


@pytest.mark.parametrize("write, more, read, ranks", [
    (arrays(numbered(16)), "", range(16), 3), (arrays("psi3 psi1 psi2"), "", [1, 2, 0], 1),
    (arrays("u v u3 u3_im", [*STORED[:2], STORED[2].real, STORED[2].imag]), "-initial_dataset u,v,re_u3=u3,im_u3=u3_im",
     range(3), 1),
    (arrays("a b c"), "-initial_dataset c,a,b", [2, 0, 1], 1),
    (arrays("a b c"), "-initial_dataset u3=a,u=b,v=c", [1, 2, 0], 1),
    (table("x u3 v u", STORED[:3]), "", [2, 1, 0], 1),
    (table("", STORED[:3]), "-initial_columns x,u,u3,v", [0, 2, 1], 1),
    (table("x Re(u) Im(u) Re(v) Im(v) Re(u3) Im(u3)", STORED[:3].T.copy().view(float).T), "", range(3), 1),
    (arrays("u u3"), "", [0], 1), (arrays("u v u10"), "", [0, 1], 1), (table("x u3", STORED[:1]), "", [0], 1)])
def test_a_file_may_hold_many_components(tmp_path, write, more, read, ranks):
    start_from(tmp_path, write, more, ranks=ranks)
    assert np.array_equal(Output(tmp_path / "fnls.h5").fields(), STORED[list(read)])


@pytest.mark.parametrize("write, more, words", [
    (arrays(numbered(17)), "", "one too many"), (arrays("u v u3 u5"), "", "cannot tell which"),
    (arrays("u v u3"), "-alpha 1;2", "holds 3 components")])
def test_a_component_too_many_or_too_few_is_refused(tmp_path, write, more, words):
    assert_one_error(start_from(tmp_path, write, more, code=2), words)
