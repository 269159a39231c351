"""The named constants of -let."""
import numpy as np
import pytest

from harness import Output, assert_one_error, assert_same_run, fnls, solve

LET = "-let g=2*W;W=0.25;L=8;N=48;tau=1/50;a=1.6;c=0.1+0.2i;P=4"
NAMED = (f"{LET} -alpha a -gamma 1+W -rho -g -domain -L,L -grid N -space_order P -ts_dt tau -ts_type cn "
         "-u0 sech(x/g);W*sech(x) -potential W*x^2;0 -coupling 0,c;conj(c),0 -observe A=g*n -ksp_rtol W*4e-10")
PLAIN = ("-alpha 1.6 -gamma 1.25 -rho -0.5 -domain -8,8 -grid 48 -space_order 4 -ts_dt 0.02 -ts_type cn "
         "-u0 sech(x/0.5);0.25*sech(x) -potential 0.25*x^2;0 -coupling 0,0.1+0.2i;0.1-0.2i,0 -observe A=0.5*n "
         "-ksp_rtol 1e-10")


def test_names_serve_every_formula_and_number(tmp_path):
    named = solve(tmp_path, NAMED, "-ts_max_time 5*tau")
    assert "no use of" not in named.printed
    assert_same_run(named, solve(tmp_path, PLAIN, "-ts_max_time 0.1"))


def test_names_serve_a_family_and_an_unused_one_is_told(tmp_path):
    run = solve(tmp_path, "-let mu=1;idle=2*other;other=3 -alpha 2 -rho 1 -grid 128 -boundary periodic -stationary",
                "-u0 sech(x) -chemical_potential -mu -family -1.21*mu,2")
    assert (abs(run.fields()) ** 2).sum() * 40 / 128 == pytest.approx(4.4, rel=1e-4)
    assert "no use of -let idle, -let other\n" in run.printed


def test_a_restart_keeps_the_values_and_takes_new_names(tmp_path):
    options = "-output_interval 3 -checkpoint state.h5"
    whole = solve(tmp_path, NAMED, options, "-ts_max_steps 6")
    solve(tmp_path, NAMED, options, "-ts_max_steps 3")
    assert_one_error(fnls(tmp_path, "-restart state.h5 -let W=0.3", code=2), "W=0.3 contradicts", "W=0.25")
    fnls(tmp_path, "-restart state.h5 -let W=1/4;T=6*tau -ts_max_time T")
    assert_same_run(Output(tmp_path / "fnls.h5"), whole)


def test_an_earlier_equation_follows_a_new_value(tmp_path):
    fnls(tmp_path, NAMED, "-ts_max_steps 0 -output first.h5")
    common = "-initial_file first.h5 -initial_equation -ts_max_steps 2"
    named = solve(tmp_path, common, "-let W=0.5")
    plain = solve(tmp_path, common, "-gamma 1.5 -rho -1 -potential 0.5*x^2;0")
    assert named.attrs["rho"] == -1
    assert np.array_equal(named.fields(), plain.fields())


def test_a_negated_h_is_a_value_and_otherwise_asks_for_help(tmp_path):
    solve(tmp_path, "-let h=0.5 -rho -h -grid 64 -ts_max_steps 1 -checkpoint state.h5")
    fnls(tmp_path, "-restart state.h5 -ts_max_steps 2")
    assert Output(tmp_path / "fnls.h5").attrs["rho"] == -0.5
    assert "-ts_type" in fnls(tmp_path, "-let h=0.5 -h")
