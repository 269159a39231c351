"""What a user of PETSc types out of habit."""
import re

import numpy as np
import pytest

from harness import assert_same_run, fnls, solve

SMALL = "-grid 101 -u0 sech(x)*exp(i*x) -rho 2"


def test_the_usual_line_of_a_solve_is_printed(tmp_path):
    printed = fnls(tmp_path, SMALL, "-ts_max_steps 3 -ksp_converged_reason -start_ksp_converged_reason")
    assert printed.count("Linear solve converged") == 2
    assert "Linear start_ solve converged" in printed


def test_the_monitors_of_steps_write_to_files(tmp_path):
    output = solve(tmp_path, SMALL, "-ts_type cn4 -ts_rtol 1e-7 -ts_dt 0.2 -ts_max_time 0.3",
                   "-ts_monitor :steps.txt -ts_adapt_monitor ascii:attempts.txt -ts_view :view.txt", ranks=2)
    assert " TS " not in output.printed
    times = [float(line.split()[5]) for line in (tmp_path / "steps.txt").read_text().splitlines()]
    np.testing.assert_allclose(times[1:], output["diagnostics/t"], rtol=1e-5)
    attempts = (tmp_path / "attempts.txt").read_text()
    assert attempts.count("accepted") == len(times) - 1
    assert f"and {attempts.count('rejected')} rejected" in output.printed
    view = (tmp_path / "view.txt").read_text()
    assert re.match(r"TS Object: 2 MPI processes\n  type: cn4\n.*\n  KSP Object", view, re.S)


@pytest.mark.parametrize("rule, end", [("matchstep", 0.1), ("STEPOVER", 0.12)])
def test_a_step_need_not_divide_the_final_time(tmp_path, rule, end):
    output = solve(tmp_path, SMALL, "-ts_dt 0.03 -ts_max_time 0.1 -ts_exact_final_time", rule)
    np.testing.assert_allclose(output["diagnostics/t"], np.arange(1, 5) * end / 4)


def test_watching_the_sweeps_changes_nothing(tmp_path):
    options = SMALL + " -ts_type cn -ts_max_steps 3"
    unwatched = solve(tmp_path, options)
    watched = solve(tmp_path, options, "-snes_monitor -snes_converged_reason -ksp_monitor_true_residual",
                    "-ksp_converged_reason -ksp_view")
    assert_same_run(watched, unwatched)
    assert watched.printed.count("Linear solve converged") == watched["diagnostics/iterations"].sum()
    assert "true resid norm" in watched.printed
    last_norms = re.findall(r"Function norm (\S+)\nNonlinear solve converged", watched.printed)
    np.testing.assert_allclose([float(norm) for norm in last_norms], watched["diagnostics/residual"].ravel(), rtol=1e-9)
    assert "stop at a true relative residual of 2e-12" in watched.printed
    assert "relative=1e-10" not in watched.printed


def test_methods_with_transposes_give_the_same_run(tmp_path):
    options = SMALL + " -ts_max_steps 3 -absorb_width 3"
    expected = solve(tmp_path, options).fields()
    for methods in "-ksp_type bicg -start_ksp_type lsqr", "-ksp_type lsqr -pc_type dncb -start_ksp_type bicg":
        np.testing.assert_allclose(solve(tmp_path, options, methods).fields(), expected, atol=1e-9)


def test_an_explicit_scheme_names_the_solver_options_that_it_leaves(tmp_path):
    printed = fnls(tmp_path, SMALL, "-dispersion k^2 -ts_max_steps 1 -pc_type dncb -ksp_type bcgs -ksp_knoll")
    warning = re.search(r"makes no use of (.*); its scheme, \w+, solves no linear", printed)
    assert set(warning[1].split(", ")) == {"-pc_type", "-ksp_type", "-ksp_knoll"}
