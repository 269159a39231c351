"""Every term of the equation in every scheme that takes it, against the method of lines."""
import numpy as np
import pytest

from harness import solve
from oracle import Equation

ORDERS = {"licd": 2, "cn": 2, "cn4": 4, "split2": 2, "split4": 4, "rk4": 4}
BOXES = {1: "-grid 45 -domain -8,8", 2: "-grid 15,13 -domain -5,5", 3: "-grid 11,7,9 -domain -4,4"}
FIELDS = "-u0 exp(-r^2/2+0.5i*x);(x+i*r^2/3)*exp(-r^2/2);0.8*exp(-r^2/2-x/2) -beta 0.6 -space_order spectral"
ANY = (f"{FIELDS} -alpha 1.3;2;1.8 -gamma 0.6;-0.4;0 -potential r^2/8;sin(x-3*t);0.3i*cos(x) -kernel exp(-k^2+0.3i*kx) "
       "-nonlinearity 2*n/(1+n)+m;n1-n2^2*cos(x+t);m*n3-n")
COUPLED = f"{ANY} -coupling 0.2,1,0.5i;0.7,0,1;0,1+0.2i,-0.3i"
COMPLEX = "-nonlinearity (2+0.3i)*n/(1+n)+m;n1-n2^2*cos(x+t);m*n3-n+0.5i*n1"
LOSSY = "-dispersion (0.5-0.1i)*k^2;kx^3/20-kx/2;sqrt(1+k^2)"
TERMS = {"licd": ANY, "cn": f"{COUPLED} {COMPLEX}", "cn4": f"{COUPLED} {COMPLEX}", "split2": f"{COUPLED} {LOSSY}",
         "split4": COUPLED, "rk4": f"{COUPLED} {COMPLEX} {LOSSY}"}


def errors(folder, options, steps, ranks=1, tolerance=1e-10):
    """With the last of the steps, fnls runs on that many ranks."""
    exact = Equation(options).evolve(tolerance)
    runs = (solve(folder, options, f"-ts_dt {dt}", ranks=ranks if dt == steps[-1] else 1) for dt in steps)
    return [abs(run.fields() - exact).max() for run in runs]


@pytest.mark.parametrize("dimension", BOXES)
@pytest.mark.parametrize("scheme", ORDERS)
def test_all_that_a_scheme_takes_at_its_order(tmp_path, scheme, dimension):
    """The explicit schemes have their order on a periodic box only."""
    boundary = "zero" if dimension in {"licd": (1, 2), "cn": (1, 3), "cn4": (1, 2)}.get(scheme, ()) else "periodic"
    options = f"{TERMS[scheme]} {BOXES[dimension]} -boundary {boundary} -ts_type {scheme} -ts_max_time 0.08"
    options += " -rotation 0.4" * (scheme == "rk4" and dimension > 1)
    steps = (0.005, 0.0025) if ORDERS[scheme] == 2 else (0.04, 0.02)
    coarse, fine = errors(tmp_path, options, steps, ranks=1 + ([*ORDERS].index(scheme) + dimension) % 3)
    assert np.log2(coarse / fine) == pytest.approx(ORDERS[scheme], abs=0.2)
    assert fine < (1e-4 if ORDERS[scheme] == 2 else 2e-6)


@pytest.mark.parametrize("scheme, box, more, ranks", [
    ("split2", "-grid 131 -domain -14,14", "", 2),
    ("split4", "-grid 130 -domain -14,14", "-dispersion k^2/2;kx^3/20-kx/2;sqrt(1+k^2)", 3),
    ("split4", "-grid 31,29 -domain -7,7", "-alpha 2", 1),
    ("rk4", "-grid 55,53 -domain -7,7", "-rotation 0.4", 3)])
def test_the_explicit_schemes_between_walls(tmp_path, scheme, box, more, ranks):
    options = f"{TERMS[scheme]} {box} {more} -ts_type {scheme} -ts_max_time 0.1"
    assert errors(tmp_path, options, [0.0005 if scheme == "split2" else 0.01], ranks)[0] < 1e-6


@pytest.mark.parametrize("terms", [
    "-u0 sech(x);0 -alpha 1.2;2 -coupling 2 -nonlinearity 2*n1;2*n2",
    "-u0 2*sech(x) -nonlinearity 3*n/(1+n) -potential 0.8i*sin(x)",
    "-u0 2*sech(x) -nonlinearity 2*m -kernel 1/(1+k^2) -potential 0.8i*sin(x-t)"])
def test_the_order_of_split4_where_its_flows_do_not_commute(tmp_path, terms):
    options = f"{terms} -boundary periodic -grid 48 -domain -4*pi,4*pi -ts_max_time 0.5 -ts_type split4"
    coarse, fine = errors(tmp_path, options, (0.0125, 0.00625), tolerance=3e-14)
    assert np.log2(coarse / fine) == pytest.approx(4, abs=0.3)


@pytest.mark.parametrize("scheme", ["cn4", "split4", "rk4"])
def test_an_absorber_takes_from_a_nonlocal_saturable_pair(tmp_path, scheme):
    options = ("-u0 exp(-x^2/2+2i*x);0 -coupling 1 -nonlinearity n/(1+n)+m -kernel 1/(1+k^2) -boundary periodic "
               "-grid 48 -domain -6,6 -ts_max_time 1")
    exact = Equation(options + " -potential -3i*maximum(0,abs(x)/4-0.5)^3").evolve()
    run = solve(tmp_path, options, "-absorb_width 4 -absorb_strength 3 -ts_dt 0.01 -ts_type", scheme)
    assert abs(run.fields() - exact).max() < 1e-7
    left, taken = (run["diagnostics/" + name][-1].sum() for name in ("mass", "absorbed_mass"))
    assert taken > 0.01
    assert left + taken == pytest.approx(np.sqrt(np.pi), abs=1e-7)


def test_sixteen_components_in_a_chain(tmp_path):
    def each(pattern):
        return ";".join(pattern.format(c) for c in range(1, 17))

    options = (f"-u0 {each('sech(x-{}/8)/3')} -alpha {each('1+{}/16')} -potential {each('cos(x+{})')} -coupling 0.7 "
               f"-nonlinearity {each('n-n{}^2')} -beta 0.3 -grid 33 -domain -7,7 -space_order spectral "
               "-ts_max_time 0.05")
    for more, ranks in [("-ts_type cn4", 2), ("-ts_type split4 -boundary periodic", 3)]:
        assert errors(tmp_path, f"{options} {more}", [0.01], ranks)[0] < 1e-7


@pytest.mark.parametrize("preconditioner", ["dncb", "dntb", "cpmhss", "pmhss"])
def test_the_papers_preconditioners_take_any_real_nonlinearity(tmp_path, preconditioner):
    options = (f"{FIELDS} {BOXES[1]} -alpha 1.3;2;1.8 -gamma 1;0.5;0.2 -nonlinearity -3*n/(1+n);n-n^2;-sqrt(n) "
               f"-ts_max_time 0.05 -pc_type {preconditioner}")
    assert errors(tmp_path, options, [0.001])[0] < 1e-6


@pytest.mark.parametrize("box, ranks", [
    ("-grid 47,45 -domain -7,7", 2), ("-grid 11,48 -domain -4,4 -boundary periodic", 3),
    ("-grid 32,30,27 -domain -4.5,4.5 -boundary periodic", 3)])
def test_the_parts_of_the_energy_the_angular_momentum_and_the_users_integrals(tmp_path, box, ranks):
    thin, tilt = box.startswith("-grid 11,"), "+0.3i*z*x-0.2i*z*y" * (box.count(",") > 2)
    fields = ("(2+cos(pi*x/4)*(1+i*y))*exp(-2*y^2);exp(-2*(y-0.2)^2+i*pi*x/4)" if thin
              else f"(x+i*y+0.3)*exp(-r^2/1.5);exp(-r^2/1.5+0.5*x+0.7i*y{tilt})")
    options = (f"{box} -u0 {fields} -alpha 2 -gamma 0.5;0.3 -potential r^2/2;x -nonlinearity n/(1+n)+m -rotation 0.3 "
               "-kernel exp(-k^2) -coupling 0.1,1i;-1i,0 -ts_dt 1e-4 -ts_max_steps 2")
    run = solve(tmp_path, options, "-observe overlap=conj(u)*v*t;right=n*(x>0.01);felt=m*n2", ranks=ranks)
    equation, u = Equation(options), run.fields()
    parts = {name: equation.integrals(u.conj() * term).sum().real for name, term in equation.terms(u, 0).items()}
    felt = equation.densities(u)[0]
    n, m = felt["n"], felt["m"]
    parts["nonlinear"] = -equation.cell * (n - np.log1p(n) + m * n / 2).sum()
    for name, value in parts.items():
        assert run[f"diagnostics/{name}_energy"][-1] == pytest.approx(value, abs=1e-6), name
    assert run["diagnostics/energy"][-1] == pytest.approx(sum(parts.values()), abs=1e-6)
    angular = [equation.integrals(u.conj() * equation.turn(u, axis)).real for axis in ((0, 1, 2) if tilt else [2])]
    assert run["diagnostics/angular_momentum"][-1] == pytest.approx(np.squeeze(np.transpose(angular)), abs=1e-5)
    integrals = equation.integrals(np.array([u[0].conj() * u[1] * 2e-4, n * (equation.at["x"] > 0.01), m * felt["n2"]]))
    observed = [run["observe/overlap"][-1] @ [1, 1j], run["observe/right"][-1], run["observe/felt"][-1]]
    assert observed == pytest.approx(integrals, rel=1e-7)
    assert run["observe/right"].shape == (2,)
