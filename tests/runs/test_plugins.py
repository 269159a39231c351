"""The two examples of libraries that -dll_append loads into the program."""
import os
import re
import subprocess

import numpy as np
import pytest

from harness import ENVIRONMENT, PROGRAM, ROOT, Output, assert_one_error, assert_same_run, command, fnls, solve

TRAPEZOID = PROGRAM.parent / "libtrapezoid.so"
BESSE = PROGRAM.parent / "libbesse.so"
BOTH = ["-dll_append", f"{TRAPEZOID},{BESSE}"]
PULSE = "-alpha 1.5 -rho 2 -u0 sech(x)*exp(i*x) -grid 127 -ts_max_time 0.4"


def run_script(name, library, **variables):
    return subprocess.run([ROOT / "runs/examples" / name, library, *command()], env=ENVIRONMENT | variables,
                          check=True, stdout=subprocess.PIPE, text=True, timeout=600).stdout


def test_the_preconditioner_takes_under_60_lines():
    assert len((ROOT / "runs/examples/preconditioner/trapezoid.cpp").read_text().splitlines()) < 60


def test_its_counts_are_printed_beside_those_of_dncb():
    table = run_script("preconditioner/counts.sh", TRAPEZOID, ALPHAS="1.5", SIZES="200")
    dncb, own = (float(word) for word in table.splitlines()[1].split()[2:])
    assert 1 < own <= dncb


def test_the_help_lists_what_a_library_adds(tmp_path):
    printed = fnls(tmp_path, ["-dll_prepend", TRAPEZOID, "-dll_append", BESSE], "-help")
    assert re.search(r"^  -pc_type .*trapezoid", printed, re.M)
    assert re.search(r"^  -ts_type .*besse", printed, re.M)


def test_on_a_periodic_box_the_circulant_is_exact(tmp_path):
    output = solve(tmp_path, BOTH, "-pc_type trapezoid -grid 6,5,4 -riesz 1.2,1.5,1.8 -boundary periodic -domain -2,2",
                   "-u0 exp(-r^2) -rho 0 -ts_max_steps 2 -spectra trapezoid -ksp_view", ranks=3)
    assert "with a trapezoid window" in output.printed
    np.testing.assert_allclose(output["spectra/trapezoid"].view(complex), 1, atol=1e-12)


def test_a_method_that_needs_its_transpose_is_refused(tmp_path):
    assert_one_error(fnls(tmp_path, BOTH, "-pc_type trapezoid -ksp_type bicg", code=2), "apply_transpose", "use gmres")
    assert not os.listdir(tmp_path)


def test_the_scheme_shows_its_order():
    printed = run_script("scheme/order.sh", BESSE)
    last_row = [line for line in printed.splitlines() if re.match(r"\s+0\.005\b", line)][-1]
    assert float(last_row.split()[-1]) == pytest.approx(2, abs=0.05)


def test_its_estimate_is_near_its_error(tmp_path):
    exact = solve(tmp_path, PULSE, "-ts_type cn4 -ts_dt 0.005").fields()
    output = solve(tmp_path, BOTH, PULSE, "-ts_type besse -ts_dt 0.01")
    error = np.linalg.norm(output.fields() - exact) / np.linalg.norm(exact)
    estimate = float(re.search(r"error of about (\S+) in time", output.printed)[1])
    assert error / 2 < estimate < 2 * error
    assert output.drift("mass") < 1e-8


def test_a_solve_with_a_right_side_of_zero_is_stored_too(tmp_path):
    output = solve(tmp_path, BOTH, "-ts_type besse -grid 31 -domain -6,6 -u0 0;exp(-x^2) -ts_max_steps 2",
                   "-store_system -store_residuals")
    assert "took no step" not in output.printed
    assert not output["system/solution"].any()
    assert list(output["residuals/u"]) == [0]
    assert output["residuals/v"][-1] < 1e-10


def test_a_restart_is_exact_and_asks_for_the_libraries(tmp_path):
    options = "-ts_type besse -pc_type trapezoid -grid 15,14 -domain -5,5 -u0 exp(-r^2);x*exp(-r^2) -output_interval 3"
    unbroken = solve(tmp_path, BOTH, options, "-ts_max_steps 6", ranks=2)
    fnls(tmp_path, BOTH, options, "-ts_max_steps 3 -checkpoint_interval 3 -overwrite", ranks=2)
    restart = "-restart fnls.checkpoint.h5 -ts_max_steps 6"
    assert_one_error(fnls(tmp_path, restart, code=2), f"give -dll_append {TRAPEZOID}")
    fnls(tmp_path, BOTH, restart, ranks=2)
    assert_same_run(Output(tmp_path / "fnls.h5"), unbroken)
