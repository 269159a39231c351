"""States, families, stability and modes with -source, and what a run in time reports as conserved. They are checked
against exact solutions and dense LAPACK."""
import numpy as np
import pytest

from harness import Output, assert_one_error, fnls, solve
from linearised import Linearised, complexes, linear_part
from oracle import Equation

RING = "-boundary periodic -space_order spectral -domain -32,32"
LINE = f"{RING} -alpha 2 -rho 0 -grid 384"
QUADRATIC = "-source -conj(u)*v;-v-u^2/2"
HUMPS = "-u0 2*exp(-x^2/4);exp(-x^2/4)"
MESON = "-dispersion k^2/2;sqrt(1+k^2) -source -u*real(v);-filter(1/sqrt(1+k^2),n1)"
SPIN_ORBIT = "dx(v)-i*dy(v);-dx(u)-i*dy(u)"
STABLE, UNSTABLE = 1, 3


def sech(x):
    return 1 / np.cosh(x)


def quadratic_soliton(x):
    return np.outer([2**0.5, 1], 1.5 * sech(x / 2) ** 2)


@pytest.mark.parametrize("goal, ranks", [("-stationary -chemical_potential -1,-2", 3), ("-stationary -mass 24", 1),
                                         ("-ground_state -chemical_potential -1", 1)])
def test_the_quadratic_soliton(tmp_path, goal, ranks):
    run = solve(tmp_path, LINE, QUADRATIC, HUMPS, goal, ranks=ranks)
    assert abs(run.fields() - quadratic_soliton(run["x"])).max() < 1e-8
    assert run["ground_state/chemical_potential"] == pytest.approx([-1, -2], abs=1e-8)
    assert run["ground_state/source_energy"] == pytest.approx(-20.4)  # -∫(u² v + v²)


def test_the_quadratic_soliton_at_alpha_one(tmp_path):
    """The sum of 2/(1 + x²) over a ring of length L solves KQ + cQ = Q² with c = κ coth(κa) for its width a."""
    run = solve(tmp_path, RING, "-alpha 1 -rho 0 -grid 768 -stationary -chemical_potential -1", QUADRATIC, HUMPS)
    kappa = 2 * np.pi / 64
    profile = kappa * np.sinh(np.arctanh(kappa)) / (np.cosh(np.arctanh(kappa)) - np.cos(kappa * run["x"]))
    assert abs(profile - 2 / (1 + run["x"] ** 2)).max() < 0.01
    assert abs(run.fields() - np.outer([2**0.5, 1], profile)).max() < 1e-8


@pytest.mark.parametrize("method", ["-stationary", "-ground_state"])
def test_the_mass_of_a_state_is_the_conserved_one(tmp_path, method):
    """Twice the source for v makes u smaller by √2, and conserves N_u + N_v."""
    run = solve(tmp_path, LINE, "-source -conj(u)*v;-v-u^2", HUMPS, method, "-mass 12")
    assert abs(run.fields() - 1.5 * sech(run["x"] / 2) ** 2).max() < 1e-8


def test_the_soliton_of_the_derivative_equation(tmp_path):
    run = solve(tmp_path, LINE, "-grid 1024 -domain -24,24 -source -i*dx(n*u) -u0 2*sech(x)*exp(-2i*tanh(x))",
                "-stationary -chemical_potential -1")
    exact = 2 * np.sqrt(sech(2 * run["x"])) * np.exp(-3j * np.arctan(np.tanh(run["x"])))
    (u,) = run.fields()
    assert abs(u * np.exp(-1j * np.angle(np.vdot(exact, u))) - exact).max() < 1e-8


def test_a_parametrically_driven_soliton_has_no_mu(tmp_path):
    run = solve(tmp_path, LINE, "-grid 512 -rho 2 -potential 1-0.3i -source 0.5*conj(u) -u0 sech(x) -stationary")
    size = np.sqrt(1.4)
    exact = size * sech(size * run["x"]) * np.exp(-0.5j * np.arcsin(0.6))
    assert abs(run.fields()[0] - exact).max() < 1e-8
    assert run["ground_state/chemical_potential"] == [0]


@pytest.mark.parametrize("mu", ["-0.5", "-0.5,0"])
def test_a_meson_field_rests_while_its_nucleon_turns(tmp_path, mu):
    run = solve(tmp_path, RING, "-rho 0 -grid 384", MESON, "-u0 sech(x);sech(x) -stationary -chemical_potential", mu)
    assert abs(run.fields() - quadratic_soliton(run["x"]) / 2).max() < 1e-8
    assert list(run["ground_state/chemical_potential"]) == [-0.5, 0]


def test_a_family_ties_its_frequencies(tmp_path):
    options = (LINE, "-grid 96 -domain -16,16", QUADRATIC, HUMPS, "-chemical_potential -0.8 -family -1;-2,3")
    whole = solve(tmp_path, *options)
    assert whole["family/chemical_potential"] == pytest.approx(np.outer([-0.8, -0.9, -1], [1, 2]))
    assert abs(whole.fields() - quadratic_soliton(whole["x"])).max() < 1e-4


def test_a_family_turns_where_its_conserved_mass_is_least(tmp_path):
    run = solve(tmp_path, LINE, "-grid 192", QUADRATIC, HUMPS, "-chemical_potential -0.54 -family -0.505,36")
    conserved = run["family/mass"] @ [1, 2]
    least = run["family/chemical_potential"][conserved.argmin(), 0]
    assert -0.54 < least < -0.505
    assert run["thresholds/mass_turns"][0, 0, 0] == pytest.approx(least, abs=1e-3)


@pytest.mark.parametrize("method", ["-stationary", "-ground_state"])
def test_a_search_that_is_stopped_ends_on_the_same_state(tmp_path, method):
    options = ("-alpha 2 -rho 2 -potential 1 -source -0.5*conj(u) -grid 64 -domain -9,9 -u0 exp(0.5i)*sech(x)", method)
    whole = solve(tmp_path, *options)
    printed = fnls(tmp_path, "-overwrite", *options, "-max_walltime 1e-6", code=85)
    assert "stopped" in printed
    fnls(tmp_path, "-restart fnls.checkpoint.h5")
    assert abs(Output(tmp_path / "fnls.h5").fields() - whole.fields()).max() < 1e-9


@pytest.mark.parametrize("density", [0.99, 1.01])
def test_a_driven_uniform_state_loses_stability_at_the_density_one(tmp_path, density):
    """The ring's longest wave has |k|^α = 2 - Δ, and grows at -1 + √(n² - (|k|^α + Δ - 2n)²)."""
    detuning, alpha = 0.5, 1.5
    wavenumber = (2 - detuning) ** (1 / alpha)
    drive = np.sqrt(density * (1 + (detuning - density) ** 2))
    run = solve(tmp_path, f"-boundary periodic -space_order spectral -grid 32 -domain 0,{8 * np.pi / wavenumber}",
                f"-alpha {alpha} -rho 1 -potential {detuning}-i -source i*{drive} -u0 0 -stationary -stability 2")
    assert abs(run.fields()) ** 2 == pytest.approx(density, abs=1e-9)
    assert run["stability/verdict"] == [UNSTABLE if density > 1 else STABLE]
    if density < 1:
        return
    assert run["stability/growth_rate"][0] == pytest.approx(np.sqrt(density**2 - (2 - 2 * density) ** 2) - 1, abs=1e-8)
    spectrum = abs(np.fft.fft(complexes(run["stability/modes/u"][0, 0, 0])))
    assert spectrum.argmax() in (4, 28)


class WithSource(Linearised):
    """`source` takes the operators and then the fields, and returns each component's S."""

    def __init__(self, options, output, source):
        super().__init__(options, output)
        self.operators, self.source = Operators(self.equation), source

    def residual(self, fields):
        return super().residual(fields) + np.array(self.source(self.operators, *fields))


class Operators:
    def __init__(self, equation):
        self.equation, self.x = equation, equation.at["x"]

    def dx(self, field, axis=0):
        return 1j * self.equation.apply(self.equation.derivatives[axis], field)

    def dy(self, field):
        return self.dx(field, 1)

    def smooth(self, field):
        """filter(1/(1+k^2), field)"""
        return self.equation.apply(self.equation.multiplier(lambda k, **others: 1 / (1 + k**2)), field)

    def integral(self, field):
        return self.equation.cell * field.sum()


SMALL = "-grid 61 -domain -8,8 -boundary periodic"


@pytest.mark.parametrize("options, formula, source, goal, zeros, ranks", [
    (f"{SMALL} -nonlinearity 0 -potential x^2/9 -u0 sech(x);sech(x)",
     "-conj(u)*filter(1/(1+k^2),v);-filter(1/(1+k^2),u^2)/2",
     lambda o, u, v: [-u.conj() * o.smooth(v), -o.smooth(u**2) / 2], "-ground_state -mass 9", 2, 2),
    (f"{SMALL} -nonlinearity n -potential x^2/9 -u0 x*sech(x)", "-0.2i*dx(n*u)+0.1*u*integral(n)",
     lambda o, u: [-0.2j * o.dx(abs(u) ** 2 * u) + 0.1 * u * o.integral(abs(u) ** 2)], "-stationary -mass 3", 2, 3),
    ("-grid 61 -domain -8,8 -nonlinearity 2*n -potential 1-0.1i+x^2/9 -u0 sech(x)", "-0.9*conj(u)",
     lambda o, u: [-0.9 * u.conj()], "-stationary", 0, 1),
    (f"{SMALL} -nonlinearity 0 -potential x^2/9;1 -u0 x*sech(x);sech(x)", "-u*real(v);-filter(1/(1+k^2),n1)",
     lambda o, u, v: [-u * v.real, -o.smooth(abs(u) ** 2)], "-stationary -mass 6", 2, 1),
    ("-grid 13,11 -domain -4,4 -boundary periodic -nonlinearity 0 -potential x^2/2+y^2 -u0 exp(-r^2/2);-x*exp(-r^2/2)",
     "dx(v)-i*dy(v)-n1*u;-dx(u)-i*dy(u)",
     lambda o, u, v: [o.dx(v) - 1j * o.dy(v) - abs(u) ** 2 * u, -o.dx(u) - 1j * o.dy(u)], "-stationary -mass 2", 2, 2)])
def test_spectra_against_lapack(tmp_path, options, formula, source, goal, zeros, ranks):
    run = solve(tmp_path, options, goal, "-space_order spectral -stability 3 -source", formula, ranks=ranks)
    dense = WithSource(options, run, source)
    assert abs(dense.residual(dense.state)).max() < 1e-7
    spectrum = dense.eigenvalues()
    moving = spectrum[np.argsort(abs(spectrum))][zeros:]
    for value in complexes(run["stability/eigenvalues"][0]):
        assert abs(moving - value).min() < 1e-6
    assert run["stability/growth_rate"][0] == pytest.approx(max(moving.real.max(), 0), abs=1e-6)


TRAP = "-grid 15,13 -domain -5,5 -boundary periodic -potential r^2/2"


def test_the_levels_of_spin_orbit_coupling(tmp_path):
    options = f"{TRAP} -u0 1;1"
    without = linear_part(options)
    operators = Operators(Equation(options))
    units = np.eye(len(without), dtype=complex).reshape(-1, 2, 15, 13)
    coupling = [[operators.dx(v) - 1j * operators.dy(v), -operators.dx(u) - 1j * operators.dy(u)] for u, v in units]
    levels = np.linalg.eigvalsh(without + np.reshape(coupling, without.shape).T)
    modes = solve(tmp_path, TRAP, "-space_order spectral -modes 5 -source", SPIN_ORBIT, ranks=2)
    assert abs(complexes(modes["modes/eigenvalues"]) - levels[:5]).max() < 1e-8
    lowest = solve(tmp_path, TRAP, "-space_order spectral -rho 0 -ground_state -mass 1 -source", SPIN_ORBIT)
    assert lowest["ground_state/energy"] == pytest.approx(levels[0], abs=1e-8)


def test_the_levels_of_a_source_that_is_not_hermitian(tmp_path):
    """The drift 2a dx(u) is undone by a factor exp(ax), which raises each level by a²."""
    run = solve(tmp_path, LINE, "-grid 64 -domain -8,8 -potential x^2 -source 0.6*dx(u) -modes 3")
    assert abs(complexes(run["modes/eigenvalues"]) - [1.09, 3.09, 5.09]).max() < 1e-7


def test_a_ground_state_finds_the_phase_of_its_second_harmonic(tmp_path):
    run = solve(tmp_path, LINE, "-source -i*conj(u)*v;-v+i*u^2/2 -ground_state -chemical_potential -1")
    assert abs(run.fields() - quadratic_soliton(run["x"]) * [[1], [-1j]]).max() < 1e-8


def test_newton_finds_the_sign_of_a_second_harmonic(tmp_path):
    run = solve(tmp_path, LINE, "-source conj(u)*v;-v+u^2/2 -stationary -chemical_potential -1", HUMPS)
    assert abs(abs(run.fields()) - quadratic_soliton(run["x"])).max() < 1e-8


def test_the_ground_state_of_a_drive(tmp_path):
    run = solve(tmp_path, LINE, "-rho -1 -potential 1 -source -3*sech(x)^3 -ground_state")
    assert abs(run.fields()[0] - sech(run["x"])).max() < 1e-8


def test_a_driven_state_reaches_an_accuracy(tmp_path):
    run = solve(tmp_path, "-alpha 2 -rho -1 -potential 1 -source -3*sech(x)^3 -stationary -u0 0 -accuracy 1e-6",
                "-grid 40 -domain -8,8 -space_order spectral")
    assert abs(run.fields()[0] - sech(run["x"])).max() < 1e-6


@pytest.mark.parametrize("options, conserved, factors, has_energy", [
    (f"-alpha 1.5 -potential x^2/99 -source -conj(u)*v;-3*u^2 {HUMPS}", "N_u + 0.333333 N_v", [[1, 1 / 3]], True),
    (f"{MESON} -u0 sech(x)*exp(i*x);sech(x-1)", "N_u", [[1, 0]], True),
    ("-alpha 1.5 -source -i*dx(n*u) -u0 0.5*sech(x/2)", "the mass", [[1]], False)])
def test_a_run_keeps_what_it_claims_to(tmp_path, options, conserved, factors, has_energy):
    run = solve(tmp_path, RING, "-rho 0 -grid 512 -ts_type rk4 -ts_dt 0.002 -ts_max_time 0.3", options)
    assert f"conserves   {conserved}" in run.printed
    assert run["mass_factors"] == pytest.approx(np.array(factors))
    assert np.ptp(run["diagnostics/mass"] @ factors[0]) < 1e-8
    assert run.attrs["conserves_energy"] == has_energy
    assert (run.drift("energy") < 1e-8) == has_energy
    assert "warning" not in run.printed


def test_a_run_that_conserves_nothing_has_no_drift(tmp_path):
    run = solve(tmp_path, "-grid 128 -source 0.5i*real(u) -u0 sech(x) -ts_type rk4 -ts_max_time 0.5")
    assert run.drift("mass") > 0.1
    assert not run.attrs["conserves_mass"]
    assert "drift" not in run.printed


@pytest.mark.parametrize("options, words", [
    (f"{QUADRATIC} {HUMPS} -stationary -chemical_potential -1,-1", "mu_v = 2 mu_u"),
    (f"{QUADRATIC} {HUMPS} -stationary -mass 1,1", "N_u + 2 N_v"),
    ("-source conj(u) -u0 sech(x) -stationary -chemical_potential -1", "keeps no change of phase"),
    ("-source -i*dx(n*u) -u0 sech(x) -stationary", "needs either -mass or -chemical_potential"),
    ("-source -i*dx(n*u) -ground_state -mass 1", "comes from an energy"),
    ("-source exp(-i*t) -u0 1 -stationary", "without t"),
    ("-source white()*u -u0 1 -stationary -mass 1", "white()"),
    ("-source n*u -modes 1", "linear in the fields"),
    ("-source conj(u) -modes 1", "without conj")])
def test_refusals(tmp_path, options, words):
    assert_one_error(fnls(tmp_path, "-grid 32", options, code=2), words)
    assert not list(tmp_path.iterdir())
