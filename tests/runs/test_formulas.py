"""Formulas against NumPy and SciPy, numbers and noise in options, and potentials from files."""
import random

import h5py
import numpy as np
import scipy.special
import scipy.stats

from harness import Output, assert_one_error, assert_same_run, fnls, solve

PYTHON = {"np": np, "numpy": np, "scipy": scipy, "special": scipy.special, "abs": abs, "float": float, "alpha": 1.5,
          "rho": -2, **{name: getattr(np, name) for name in "exp sin cos where arctan2 mod pi".split()}}
SPELLINGS = """x**2; -x**2; 2**-x; np.exp(-x**2/2)*np.exp(2j*x); 1J*x + .5j; numpy.pi*np.e; 1_000*x; (x>-1)*(x<1)
    (x>-1)&(x<1); (x<-1)|(x>1); ~(x>0); (x>0).astype(float); np.where(abs(x)<1, x, -2); where(x>0, 1j, x); x % 1.5
    np.logical_and(x>0, x<1); np.logical_or(x<0, x>1); np.logical_not(x>0); np.logical_xor(x>0, x>1); mod(x, -2)
    np.remainder(x, 2); np.fmod(x, 2); arctan2(y, x); np.arcsin(x/4); np.arccos(x/4); np.arctan(x); np.arcsinh(x)
    np.arccosh(2+x*x); np.arctanh(x/4); np.sinc(x); np.heaviside(np.round(x), 0.25); np.sign(x); np.clip(x, -1, 2)
    np.maximum(x, 1); np.minimum(x, 1); np.power(r, 1.5); np.square(x); np.cbrt(x); np.hypot(x, y); np.absolute(x+1j)
    np.angle(x+1j*y); np.conj(x+1j); np.conjugate(x+1j); (x+1j).conj(); np.exp(1j*x).real; np.exp(1j*x).imag
    np.log2(r); np.log10(r); np.log1p(r); np.expm1(x); np.expm1(x+1j); np.log1p(x+1j); np.log2(x+1j); np.exp2(x)
    np.floor(x); np.ceil(x); np.trunc(x); np.rint(x); np.degrees(x); np.radians(x); np.ones_like(x); np.zeros(x.shape)
    np.emath.sqrt(x); np.emath.log(x); (x+1j*y)**3/r**3; (x+0j)**1.5; alpha*x+rho; special.erf(x); special.erfc(x)
    scipy.special.gamma(r/8); special.factorial(4)*x; special.airy(x)[0]; special.airy(3*x)[1]; special.airy(x)[2]
    special.airy(x)[3]; special.jv(2, 5*x); special.jv(1.5, r); special.jn(-3, x); special.j0(r); special.j1(x)
    special.yv(1, r); special.iv(2, x); special.i0(x); special.kv(0.5, r); special.eval_hermite(7, x)
    special.airy(x/1e5)[0]; special.airy(x/1e5)[1]; special.airy(x/1e5)[2]; special.airy(x/1e7)[3]
    special.hermite(3)(x); special.eval_hermitenorm(4, x); special.eval_laguerre(5, x); special.laguerre(2)(x)
    special.eval_genlaguerre(3, 2, x); special.eval_genlaguerre(4, 0.5, x); special.genlaguerre(2, 1)(x)
    special.hyp1f1(1.25, 0.5, -30*x*x); special.hyp1f1(-2.5, -1.5, x); special.hyp2f1(1.25, -2.25, 0.5, x/3.3)
    special.hyp2f1(1, 1.5, 2.5, -x**4); special.hyp2f1(-3, 2.5, 1.5, x); special.rgamma(np.round(x))"""


def assert_agrees_with_numpy(folder, formulas):
    """Each line of the grid along x gets a formula of its own, in u or in v."""
    options = []
    for name, half in zip(["-u0", "-v0"], [formulas[::2], formulas[1::2]]):
        options += [name, "".join(f"y<{k + 1.5} ? {formula} : " for k, formula in enumerate(half)) + "0"]
    rows = (len(formulas) + 1) // 2
    output = solve(folder, options, f"-grid 70,{rows} -domain -3.1,3.3,0,{rows + 1} -ts_max_steps 0")
    for k, formula in enumerate(formulas):
        x, y = output["x"], output["y"][k // 2]
        expected = eval(formula, {**PYTHON, "x": x, "y": y, "r": np.hypot(x, y)}) + 0j
        assert (abs(output.fields()[k % 2, :, k // 2] - expected) <= 1e-12 * (1 + abs(expected))).all(), formula


def test_formulas_as_python_has_them(tmp_path):
    assert_agrees_with_numpy(tmp_path, [word.strip() for word in SPELLINGS.replace("\n", ";").split(";")])


def random_formula(chance, depth, real):
    """Poles and steep functions are kept at a distance, or rounding alone would exceed the tolerance."""
    if depth == 0:
        return chance.choice(["x", "x", "y/50", "r/50", "pi", f"{chance.uniform(-2, 2):.2f}", "x" if real else "0.7j"])
    shapes = ["A+A", "A-A", "A*A", "-A*A", "A/(2+abs(A))", "A/3*A", "(A)**2", "-sin(R)**3", "(1+abs(A))**-0.7",
              "sin(R)", "cos(R)", "exp(-abs(A))", "np.tanh(R)", "np.arctan(R)", "np.sqrt(1+abs(A))", "np.log(2+cos(R))",
              "special.erfc(R)", "arctan2(R,2+sin(R))", "np.maximum(R,R)", "where(R<0.123,A,A)", "1.0*(R>-0.456)*A",
              "np.real(C)", "np.imag(C)"]
    if not real:
        shapes += ["exp(1j*(R))", "A/(R+2j)", "np.emath.sqrt(sin(R)-1.5)", "np.log(R+1j)", "np.conj(A)", "(R+1j)**1.5",
                   "np.cosh(sin(R)+1j*(R))", "2**(1j*(R))"]
    return "".join(random_formula(chance, depth - 1, letter == "R" or (letter == "A" and real)) if letter in "ARC"
                   else letter for letter in chance.choice(shapes))


def test_random_formulas(tmp_path):
    chance = random.Random(16)
    for _ in range(3):
        assert_agrees_with_numpy(tmp_path, [random_formula(chance, 3, k % 3 == 0) for k in range(120)])


def test_numbers_may_be_formulas_and_values_may_start_with_a_minus(tmp_path):
    expected = solve(tmp_path, f"-gamma 0.5 -rho {-np.pi} -domain {-np.pi},{np.pi} -grid 64 -ts_dt {np.pi / 64}",
                     "-ts_max_steps 32 -potential (0-x^2) -u0 (0-exp(-4*x^2)) -kick (0-x) -ksp_rtol 0.0625e-8",
                     "-pc_type dncb -pc_omega 0.75")
    (tmp_path / "run.yaml").write_text("potential: -x**2\ndomain: [-pi, pi]\nts_dt: pi/64\n")
    (tmp_path / "run.options").write_text("-u0 -exp(-4x^2)\n-grid 2^6\n")
    assert_same_run(solve(tmp_path, "-options_file_yaml run.yaml -options_file run.options -gamma 1/2 -kick -x",
                          "-rho -2*pi*gamma -ts_max_time pi/2 -ksp_rtol 1e-8/16 -pc_type dncb -pc_omega 3/4"), expected)


def test_si_units_give_the_scaled_run(tmp_path):
    common = "-alpha 2 -grid 64 -ts_max_steps 10 -ts_type cn"
    scaled = solve(tmp_path, common, "-gamma 3.9 -rho -0.5 -domain -8,8 -u0 exp(-x^2) -ts_dt 0.01")
    si = solve(tmp_path, common, "-gamma 3.9e-44 -rho -5e-51 -domain -8e-6,8e-6 -u0 1e9*exp(-(x/1e-6)^2) -ts_dt 1e30")
    assert abs(si.fields() / 1e9 - scaled.fields()).max() < 1e-9


def test_noise_is_standard_normal_and_independent(tmp_path):
    def draw(seed):
        u, v = solve(tmp_path, f"-grid 150,150 -u0 noise()+i*noise() -v0 noise() -seed {seed} -ts_max_steps 0").fields()
        return [u.real, u.imag, v.real]

    first = draw(1)
    samples = np.reshape([*first, draw(2)[0], first[0].T, *(np.roll(first[0], 1, axis) for axis in (0, 1))], (7, -1))
    assert all(scipy.stats.kstest(sample, "norm").pvalue > 1e-3 for sample in samples[:4])
    assert abs(np.corrcoef(samples) - np.eye(7)).max() < 4.5 / 150


def test_noise_is_the_same_on_other_ranks_and_after_a_restart(tmp_path):
    run = "-grid 101 -u0 sech(x)+0.01*noise() -potential -noise()*cos(t) -seed 5 -ts_type split4"
    whole = solve(tmp_path, run, "-ts_max_steps 6")
    first = solve(tmp_path, run, "-ts_max_steps 3 -checkpoint_interval 3", ranks=3)
    assert (first.fields(0) == whole.fields(0)).all()
    fnls(tmp_path, "-restart fnls.checkpoint.h5 -ts_max_steps 6")
    assert abs(Output(tmp_path / "fnls.h5").fields() - whole.fields()).max() < 1e-13


def save_potential(path, values, **axes):
    with h5py.File(path, "w") as file:
        for name, data in {"V": values, **axes}.items():
            file[name] = data


def test_a_potential_from_a_file_is_added_to_the_formula_and_checked_on_a_restart(tmp_path):
    x, y = np.linspace(-6, 6, 25)[1:-1], np.linspace(-6, 6, 21)[1:-1]
    save_potential(tmp_path / "V.h5", x[:, None]**2 + 0.1j * np.sin(y), x=x, y=y)
    run = "-grid 23,19 -domain -6,6 -u0 exp(-r^2/2) -ts_type split4 -output_interval 3"
    expected = solve(tmp_path, run, "-potential x^2+0.1i*sin(y)+y*sin(t) -ts_max_steps 6")
    first = solve(tmp_path, run, "-potential_file V.h5 -potential y*sin(t) -ts_max_steps 3 -checkpoint_interval 3",
                  ranks=3)
    assert "V.h5" in first.printed
    (tmp_path / "elsewhere").mkdir()
    fnls(tmp_path / "elsewhere", "-restart ../fnls.checkpoint.h5 -output rest.h5 -ts_max_steps 6")
    assert abs(Output(tmp_path / "elsewhere/rest.h5").fields() - expected.fields()).max() < 1e-13

    assert_one_error(fnls(tmp_path, run, "-potential_file V.h5 -output V.h5 -overwrite", code=2), "different files")
    save_potential(tmp_path / "V.h5", x[:, None]**2 + 0 * y, x=x, y=y)
    assert_one_error(fnls(tmp_path, "-restart fnls.checkpoint.h5 -ts_max_steps 6", code=2), "-potential_file", "a copy")


def test_a_potential_from_a_file_holds_a_ground_state_and_goes_to_other_grids(tmp_path):
    x = np.linspace(-8, 8, 401)
    save_potential(tmp_path / "trap.h5", x**2, x=x)
    run = "-alpha 2 -rho 0 -grid 64 -domain -7,7 -space_order 16 -potential_file trap.h5"
    assert abs(solve(tmp_path, run, "-ground_state -mass 1")["ground_state/chemical_potential"][0] - 1) < 1e-8
    output = solve(tmp_path, run, "-u0 exp(-x^2/2) -ts_type cn4 -ts_max_steps 5 -error_check")
    assert output["error_check/space"] < 1e-8
    assert "not checked" in output.printed
    assert "error_check/box" not in output
    assert "warning" not in output.printed


def test_a_feature_of_the_file_between_the_points_is_pointed_out(tmp_path):
    x = np.linspace(-10, 10, 4001)
    save_potential(tmp_path / "spike.h5", 1 + 20 * np.exp(-(x / 0.02)**2), x=x)
    output = solve(tmp_path, "-grid 100 -domain -10,10 -space_order 16 -u0 sech(x) -rho 1 -ts_max_time 1 -ts_dt 0.02",
                   "-potential_file spike.h5", ranks=2)
    assert "features between the grid's points" in output.printed
