"""-source in time: its operators against a solver in NumPy, exact solutions, and what it refuses."""
import re

import numpy as np
import pytest

from harness import Output, assert_one_error, assert_same_run, fnls, solve

FINAL_TIME, STEPS = 0.1, 10
IN_TIME = f"-ts_type rk4 -ts_max_time {FINAL_TIME} -ts_max_steps {STEPS} -output_interval 0"


class Spectral:
    """Operators on the periodic grid of a run."""

    def __init__(self, run):
        axes = [run[name] for name in "xyz" if name in run]
        self.x = np.meshgrid(*axes, indexing="ij")
        self.k = np.meshgrid(*(2 * np.pi * np.fft.fftfreq(len(a), a[1] - a[0]) for a in axes), indexing="ij")
        self.highest = [np.pi / (a[1] - a[0]) for a in axes]
        self.norm = np.sqrt(sum(k**2 for k in self.k))
        self.cell = np.prod([a[1] - a[0] for a in axes])

    def filter(self, symbol, values):
        return np.fft.ifftn(symbol * np.fft.fftn(values))

    def signed(self, axis):
        """The wavenumbers along an axis, with 0 for the highest, which has no sign."""
        return np.where(np.isclose(abs(self.k[axis]), self.highest[axis]), 0, self.k[axis])

    def d(self, axis, values):
        return self.filter(1j * self.signed(axis), values)

    def integral(self, values):
        return self.cell * values.sum()

    def evolve(self, fields, alpha, source):
        """Lawson's form of the classical Runge-Kutta method."""
        step = FINAL_TIME / STEPS

        def half(all_fields):
            return np.array([self.filter(np.exp(-0.5j * step * self.norm**alpha), one) for one in all_fields])

        def slope(t, all_fields):
            return -1j * step * np.array(source(self, t, *all_fields))

        for t in step * np.arange(STEPS):
            middle, k1 = half(fields), half(slope(t, fields))
            k2 = slope(t + step / 2, middle + k1 / 2)
            k3 = slope(t + step / 2, middle + k2 / 2)
            k4 = slope(t + step, half(middle + k3))
            fields = half(middle + (k1 + 2 * k2 + 2 * k3) / 6) + k4 / 6
        return fields


def on_a_line(s, t, u):
    n = abs(u)**2
    m = s.filter(1 / (1 + s.norm**2), n).real
    return [-1j * s.d(0, n * u) + 0.1 * s.d(0, s.d(0, u.conj())) + u * np.maximum(s.d(0, n).real, 0) - m * u
            + s.filter(s.signed(0) * np.exp(-s.norm), abs(u) * u) + np.cos(5 * t) * s.integral(s.x[0] * u) * u]


def in_a_plane(s, t, u, v):
    x, y = s.x
    n_v = abs(v)**2 + 0.5 * abs(u)**2
    return [s.d(0, v) - 1j * s.d(1, v) + y * s.d(0, u * v.real) + np.exp(-x**2 - y**2 + 1j * t),
            -s.d(0, u) - 1j * s.d(1, u) + s.filter(s.norm**0.7, s.d(1, n_v) * v) - v * s.integral(u.conj() * v)]


def in_space(s, t, u):
    x, y, z = s.x
    return [1j * s.d(2, u * s.integral(abs(u)**2) / 9) + x * s.d(1, u) + s.d(0, u.imag * z)
            + s.filter(np.exp(-s.k[2]**2) + 1j * s.signed(1), u**2) * np.sin(u + t)]


OPERATORS = {
    "line": ("-grid 70 -u0 sech(x)*exp(i*x)+0.01*noise() -kernel 1/(1+k^2) -source "
             "-i*dx(n*u)+0.1*dx(dx(conj(u)))+u*max(dx(n),0)-m*u+filter(kx*exp(-k),abs(u)*u)+cos(5*t)*integral(x*u)*u",
             on_a_line),
    "plane": ("-grid 20,17 -u0 exp(-r^2/2+i*y);x*exp(-r^2/3) -beta 0.5 -source "
              "dx(v)-i*dy(v)+y*dx(u*real(v))+exp(-r^2+i*t);"
              "-dx(u)-i*dy(u)+filter(k^0.7,dy(n)*v)-v*integral(conj(u)*v)", in_a_plane),
    "space": ("-grid 7,10,12 -u0 exp(-r^2/4+i*(x-z)/2) -source "
              "i*dz(u*integral(n)/9)+x*dy(u)+dx(imag(u)*z)+filter(exp(-kz^2)+i*ky,u^2)*sin(u+t)", in_space),
}


@pytest.mark.parametrize("name, ranks", [("line", 1), ("line", 3), ("plane", 2), ("plane", 3), ("space", 1),
                                         ("space", 3)])
def test_every_operator_agrees_with_numpy(tmp_path, name, ranks):
    options, source = OPERATORS[name]
    run = solve(tmp_path, options, IN_TIME, "-alpha 1.6 -rho 0 -boundary periodic -domain -5,5", ranks=ranks)
    expected = Spectral(run).evolve(run.fields(0), 1.6, source)
    assert abs(run.fields() - run.fields(0)).max() > 0.05
    assert abs(run.fields() - expected).max() < 1e-12


def quadratic_profile(x):
    return 1.5 / np.cosh(x / 2)**2


def derivative_soliton(x):
    return 2 / np.sqrt(np.cosh(2 * x)) * np.exp(-3j * np.arctan(np.tanh(x)))


AMPLITUDE = np.sqrt(1 + np.sqrt(0.5**2 - 0.3**2))
EXACT = {
    "second harmonic": ("-alpha 2 -rho 0 -source -conj(u)*v;-v-u^2/2 -u0 sqrt(2)*1.5*sech(x/2)^2;1.5*sech(x/2)^2",
                        lambda x, t: [2**0.5 * quadratic_profile(x) * np.exp(1j * t),
                                      quadratic_profile(x) * np.exp(2j * t)]),
    "self-steepening": ("-rho 0 -source -i*dx(n*u) -u0 2*sqrt(sech(2*x))*exp(-3i*atan(tanh(x))) -grid 1024 "
                        "-alpha 2 -ts_dt 0.0002", lambda x, t: [derivative_soliton(x) * np.exp(1j * t)]),
    "parametric drive": (f"-alpha 2 -potential 1-0.3i -rho 2 -source 0.5*conj(u) "
                         f"-u0 {AMPLITUDE}*sech({AMPLITUDE}*x)*exp(-i/2*asin(0.6))",
                         lambda x, t: [AMPLITUDE / np.cosh(AMPLITUDE * x) * np.exp(-0.5j * np.arcsin(0.6))]),
    "Klein-Gordon": ("-dispersion k^2/2;sqrt(1+k^2) -rho 0 -source -u*real(v);-filter(1/sqrt(1+k^2),n1) "
                     "-u0 sqrt(2)*0.75*sech(x/2)^2;0.75*sech(x/2)^2",
                     lambda x, t: [quadratic_profile(x) / 2**0.5 * np.exp(0.5j * t), quadratic_profile(x) / 2]),
}


@pytest.mark.parametrize("name", EXACT)
@pytest.mark.parametrize("boundary", ["periodic", "zero"])
def test_exact_solutions(tmp_path, name, boundary):
    options, exact = EXACT[name]
    run = solve(tmp_path, "-grid 384 -domain -26,26 -ts_type rk4 -ts_dt 0.002 -ts_max_time 0.25",
                "-output_interval 0 -boundary", boundary, options)
    assert abs(run.fields() - np.array(exact(run["x"], 0.25))).max() < 1e-8
    assert "warning" not in run.printed


@pytest.mark.parametrize("scheme, order", [("split2", 2), ("split4", 4), ("rk4", 4)])
def test_a_pointwise_source_with_time_keeps_the_order(tmp_path, scheme, order):
    """The forcing makes (1 + sin 3t) exp(ix) a solution."""
    wave = "(1+sin(3*t))*exp(i*x)"
    source = f"u^2*conj(u)+conj(u)+3i*cos(3*t)*exp(i*x)-{wave}*(1+(1+sin(3*t))^2)-conj({wave})"
    errors = []
    for step in (0.04, 0.02):
        run = solve(tmp_path, "-rho 0 -u0 exp(i*x) -boundary periodic -grid 16 -domain 0,2*pi -ts_max_time 0.4",
                    ["-source", source, "-ts_type", scheme, "-ts_dt", step])
        errors.append(abs(run.fields()[0] - (1 + np.sin(1.2)) * np.exp(1j * run["x"])).max())
    assert np.log2(errors[0] / errors[1]) == pytest.approx(order, abs=0.3)


def test_a_source_can_spell_the_other_terms(tmp_path):
    common = IN_TIME + " -grid 24,21 -domain -6,6 -u0 exp(-(x-1)^2-y^2);0.5*exp(-r^2+i*x) -beta 0.5 -kernel exp(-k^2)"
    built_in = solve(tmp_path, common, "-nonlinearity n+m -coupling 0.3 -rotation 0.4")
    spelled = solve(tmp_path, common, "-rho 0 -source",
                    "-(n+m)*u-0.3*v+0.4i*(x*dy(u)-y*dx(u));-(n+m)*v-0.3*u+0.4i*(x*dy(v)-y*dx(v))", ranks=2)
    assert abs(spelled.fields() - built_in.fields()).max() < 1e-13


def test_a_varying_coupling_is_refused_with_a_source_that_works(tmp_path):
    common = IN_TIME + " -grid 32 -domain -5,5 -boundary periodic -rho 0 -u0 exp(-x^2);0"
    printed = fnls(tmp_path, common, "-coupling 0,cos(x+t);1+k^2,0.5", code=2)
    assert_one_error(printed, "-coupling cannot depend")
    run = solve(tmp_path, common, "-source", re.search("-source '(.*)'", printed)[1])
    expected = Spectral(run).evolve(run.fields(0), 1.5, lambda s, t, u, v: [
        -np.cos(s.x[0] + t) * v, -s.filter(1 + s.norm**2, u) - 0.5 * v])
    assert abs(run.fields() - expected).max() < 1e-12


def test_observe_takes_the_operators_between_walls(tmp_path):
    """Here n = exp(-2x²). Two arguments do not vanish outside the box."""
    run = solve(tmp_path, "-u0 exp(-x^2+2i*x) -grid 127 -domain -8,8 -ts_max_steps 1 -diagnostics_at_start -observe",
                "p=imag(conj(u)*dx(u));k=conj(u)*filter(k^2,u);spread=n*x^2/integral(n);slope=n*dx(tanh(x))*cosh(x)^2;"
                "saturated=x*dx(1-n);smooth=n*filter(exp(-k^2/8),1+n);odd=x*filter(kx,n)", ranks=2)
    mass = np.sqrt(np.pi / 2)
    assert run["observe/p"][0] == pytest.approx(2 * mass, rel=1e-12)
    assert run["observe/k"][0] == pytest.approx([5 * mass, 0], abs=1e-11)
    assert run["observe/spread"][0] == pytest.approx(0.25, rel=1e-12)
    assert run["observe/slope"][0] == pytest.approx(mass, rel=1e-12)
    assert run["observe/saturated"][0] == pytest.approx(mass, rel=1e-12)
    assert run["observe/smooth"][0] == pytest.approx(mass + np.sqrt(np.pi / 6), rel=1e-12)
    assert run["observe/odd"][0] == pytest.approx([0, mass], abs=1e-11)


@pytest.mark.parametrize("scheme, source", [("rk4", "-0.2i*dx(n*u)+integral(u)*sin(t)*sech(x)"),
                                            ("split4", "conj(u)*cos(t)+0.1*noise()")])
def test_a_restart_is_exact(tmp_path, scheme, source):
    common = ["-u0", "sech(x)", "-grid", 75, "-ts_type", scheme, "-source", source, "-output_interval", 3]
    whole = solve(tmp_path, common, "-ts_max_steps 9")
    assert source in whole.printed
    fnls(tmp_path, common, "-ts_max_steps 6 -output part.h5 -checkpoint saved.h5")
    fnls(tmp_path, "-restart saved.h5 -ts_max_steps 9")
    assert_same_run(Output(tmp_path / "part.h5"), whole)


STEEP = "-alpha 1.5 -rho 0 -u0 sech(x) -grid 256 -domain -16,16 -boundary periodic -ts_type rk4"


@pytest.mark.parametrize("source, rate", [("-4i*dx(u)", 32 * np.pi), ("-i*dx(n*u)", 24 * np.pi)])
def test_rk4_names_the_rate_that_makes_it_unstable(tmp_path, source, rate):
    printed = fnls(tmp_path, STEEP, "-ts_dt 0.04 -ts_max_steps 1 -source", source)
    assert float(re.search(r"rk4 is unstable.* reaches (\d+)", printed)[1]) == pytest.approx(rate, abs=1)


def test_adaptive_steps_stay_stable_under_a_derivative(tmp_path):
    run = solve(tmp_path, STEEP, "-gamma 0 -source -4i*dx(u) -ts_rtol 1e-3 -ts_max_time 1")
    assert np.diff(run["diagnostics/t"]).max() < 2.8 / (32 * np.pi)
    assert abs(run.fields()[0] - 1 / np.cosh(run["x"] - 4)).max() < 1e-3


def test_the_error_check_keeps_a_derivative_stable_on_its_finer_grid(tmp_path):
    """The step is within the limit on this grid, and beyond it at half the spacing."""
    run = solve(tmp_path, STEEP, "-gamma 0 -source -4i*dx(u) -ts_dt 0.025 -ts_max_time 1 -error_check")
    assert float(re.search(r"and (\S+) from the grid", run.printed)[1]) < 1e-5


def test_the_estimate_sees_a_source_between_the_steps(tmp_path):
    printed = fnls(tmp_path, STEEP, "-ts_max_time 0.2 -source 300*exp(-1e6*(t-0.1225)^2)*u")
    assert "the source changes within a step" in printed


def test_a_value_that_is_lost_on_one_rank_ends_the_run(tmp_path):
    printed = fnls(tmp_path, "-u0 exp(-r^2) -grid 15,15 -domain -4,4 -ts_type rk4",
                   "-source dx(u/(t<0.025|x<3))", ranks=3, code=3)
    assert_one_error(printed, "-source is not finite at x = 3,", "t = 0.025")


PULSE = "-boundary periodic -grid 128 -domain -16,16"


def test_a_jump_in_a_source_is_not_blamed_on_the_solver(tmp_path):
    run = solve(tmp_path, f"{PULSE} -u0 sech(x) -rho 1 -source where(n>0.5,0.3*u,0) -ts_type cn -ts_max_time 0.1")
    assert run.drift("energy") > 1e-3
    assert "the solves leave large residuals" not in run.printed


def test_a_source_that_focuses_is_suspected_of_a_collapse(tmp_path):
    run = solve(tmp_path, f"{PULSE} -u0 2*sech(x) -rho 0 -source -n^3*u -ts_adapt_type basic -ts_max_time 0.05")
    assert "the solution collapses" in run.printed


def test_the_estimate_of_a_driven_cavity_is_said_to_leave_out_the_damping(tmp_path):
    run = solve(tmp_path, f"{PULSE} -alpha 2 -rho 1 -u0 2.8*sech(2*x) -source (4-i)*u+2.1i -ts_type split2",
                "-ts_dt 0.05 -ts_max_time 10")
    assert "far less if a loss damps the errors" in run.printed
