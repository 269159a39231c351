"""Properties of an equation that hide between a few samples must still be known."""
import numpy as np
import pytest

from harness import assert_one_error, fnls, solve
from linearised import complexes

SOLITON = "-stationary -alpha 2 -rho 2 -chemical_potential -1 -boundary periodic -grid 400 -stability 1"
LINE = "-alpha 2 -boundary periodic -grid 128"


def growth_rate(folder, *options):
    return solve(folder, *options)["stability/growth_rate"][0]


def test_a_bump_on_one_point_breaks_the_symmetry_of_shifts(tmp_path):
    rate = growth_rate(tmp_path, SOLITON, "-u0 sech(x-8) -potential 0.01*(abs(x-8)<0.04)")
    assert rate == pytest.approx(0.044727, abs=1e-6)


def test_a_dip_of_the_nonlinearity_on_one_point_does_too(tmp_path):
    # To first order the hill is 0.01 h |u|^4 / 2 high, and a soliton of mass 2 slides off it at this rate.
    rate = growth_rate(tmp_path, SOLITON, "-u0 sech(x-8) -nonlinearity n*(2-0.01*(abs(x-8)<0.04))")
    assert rate == pytest.approx(np.sqrt(2 * 0.01 * 0.1), rel=0.01)


@pytest.mark.parametrize("term", ["0.5i*(abs(k-20)<0.1)", "sqrt(-(abs(k-20)<0.1)/4)"])
def test_a_symbol_that_is_complex_at_one_wavenumber_has_complex_modes(tmp_path, term):
    run = solve(tmp_path, "-modes 3 -boundary periodic -domain -pi,pi -grid 256 -dispersion", f"(k-20)^2+{term}")
    assert complexes(run["modes/eigenvalues"]) == pytest.approx([0.5j, 0.5j, 1], abs=1e-7)


def test_such_a_symbol_gets_a_scheme_that_never_runs_backwards(tmp_path):
    options = ("-boundary periodic -domain -pi,pi -grid 256 -rho 0 -u0 exp(20i*x) -ts_max_time 1 "
               "-dispersion k^2-0.5i*(abs(k-20)<0.1)")
    assert abs(solve(tmp_path, options).fields()) == pytest.approx(np.exp(-0.5))
    assert_one_error(fnls(tmp_path, options, "-overwrite -ts_type split4", code=2), "a complex -dispersion")


def test_the_lowest_wave_may_lie_off_the_axes_and_diagonals(tmp_path):
    run = solve(tmp_path, "-ground_state -mass 1 -rho 0 -boundary periodic -domain -pi,pi -grid 12,12",
                "-dispersion k^2-20*(kx==3)*(ky==1)")
    assert run["ground_state/chemical_potential"][0] == pytest.approx(-10)


@pytest.mark.parametrize("formula", ["n1*n2", "n2", "n^2-n1^2-n2^2"])
def test_one_formula_may_depend_on_the_density_through_another_component(tmp_path, formula):
    options = f"-stationary {LINE} -u0 sech(x);sech(x) -chemical_potential -1 -nonlinearity"
    once = solve(tmp_path, options, formula).fields()
    assert abs(once).max() > 0.5
    assert abs(once - solve(tmp_path, options, f"{formula};{formula}").fields()).max() < 1e-9


@pytest.mark.parametrize("formula, conserved", [
    ("n1+n2*(1+(abs(x-7.5)<0.1));n1+n2", False), ("n1+n2+(n2>1000);n1+n2", False),
    ("n2/(1+n1)^2;n1/(1+n1)", True), ("n2/(1+n1);log(1+n1)", True), ("tanh(n)", True)])
def test_an_energy_is_known_from_the_formulas(tmp_path, formula, conserved):
    run = solve(tmp_path, LINE, "-u0 sech(x);sech(x-1) -ts_max_steps 1 -nonlinearity", formula)
    (line,) = (line for line in run.printed.splitlines() if line.split()[:1] == ["energy"])
    assert ("not conserved" not in line) == conserved


def test_an_energy_that_the_formulas_hide_is_found_on_the_grid(tmp_path):
    options = f"-ground_state {LINE} -mass 2,3 -nonlinearity"
    hidden = solve(tmp_path, options, "n1+n2*(sin(n1)^2+cos(n1)^2);n1+n2")
    assert hidden["ground_state/chemical_potential"] == pytest.approx([-25 / 16] * 2, rel=1e-3)


THREE = f"{LINE} -rho 2 -beta 0 -coupling 0,0.2,0;0.2,0,0;0,0,0 -u0 sech(x);sech(x);sech(x)"


@pytest.mark.parametrize("kind, goal, ranks", [
    ("-stationary", "-chemical_potential -0.45,-1", 1), ("-stationary", "-chemical_potential -0.45,-0.45,-1", 1),
    ("-stationary", "-mass 2,2", 3), ("-ground_state", "-mass 2,2", 2),
    ("-ground_state", "-chemical_potential -0.45,-1", 1)])
def test_each_group_of_coupled_components_has_its_own_mu_and_mass(tmp_path, kind, goal, ranks):
    # A soliton of amplitude A has the mass 2A and mu = -A^2, from which the coupling takes 0.2.
    run = solve(tmp_path, THREE, "-domain -30,30 -grid 384", kind, goal, ranks=ranks)
    assert run["ground_state/mass"] == pytest.approx([1, 1, 2], abs=1e-5)
    assert run["ground_state/chemical_potential"] == pytest.approx([-0.45, -0.45, -1], abs=1e-5)


def test_groups_may_interleave_and_have_a_family_and_a_stability(tmp_path):
    run = solve(tmp_path, THREE, "-grid 256 -coupling 0,0,1;0,0,0;1,0,0 -stationary -chemical_potential -1.5,-0.5",
                "-family -1.64;-0.81,2 -stability 1")
    assert run["family/mass"][-1] == pytest.approx([1.6, 1.8, 1.6], abs=1e-5)
    assert run["stability/growth_rate"].tolist() == [0, 0]


@pytest.mark.parametrize("goal", ["-chemical_potential -1,-2,-3", "-mass 1,1,1"])
def test_values_that_do_not_fit_the_groups_are_refused(tmp_path, goal):
    assert_one_error(fnls(tmp_path, THREE, "-stationary", goal, code=2), "groups u+v, u3")


@pytest.mark.parametrize("term", ["-potential -400*exp(-x^2)", "-potential 400*exp(-x^2)",
                                  "-potential -400*exp(-x^2)*(t>0.015)", "-nonlinearity 400*exp(-x^2)"])
def test_rk4_is_unstable_in_a_deep_well_as_on_a_high_hill(tmp_path, term):
    printed = solve(tmp_path, "-ts_type rk4 -u0 sech(x) -rho 0 -ts_max_steps 4", term).printed
    assert "rk4 is unstable" in printed
