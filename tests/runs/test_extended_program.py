"""A program that adds S = 0.3 conj(u) through run_program has the options, files and restarts of fnls."""
import subprocess

import numpy as np

from harness import ENVIRONMENT, PROGRAM, Output, assert_one_error, fnls

# With V = 1 and f = 2n, the soliton A sech(Ax) with A² = 1.3 is at rest.
AMPLITUDE = np.sqrt(1.3)
EQUATION = "-alpha 2 -rho 2 -potential 1 -boundary periodic -domain -16,16 "
AT_REST = EQUATION + "-u0 sqrt(1.3)*sech(sqrt(1.3)*x) -ts_max_time 0.5 "


def extended(folder, options, code=0):
    result = subprocess.run([PROGRAM.with_name("fnls-extended"), *options.split()], cwd=folder, env=ENVIRONMENT,
                            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, timeout=600)
    assert result.returncode == code, result.stdout
    return result.stdout


def distance_from_soliton(folder):
    run = Output(folder / "fnls.h5")
    return abs(run.fields()[0] - AMPLITUDE / np.cosh(AMPLITUDE * run["x"])).max()


def test_it_runs_to_an_accuracy(tmp_path):
    extended(tmp_path, AT_REST + "-accuracy 1e-5")
    assert distance_from_soliton(tmp_path) < 1e-5


def test_it_finds_the_driven_state(tmp_path):
    extended(tmp_path, EQUATION + "-stationary -grid 200 -u0 sech(x)")
    assert distance_from_soliton(tmp_path) < 1e-6


def test_only_it_can_go_on_from_its_files(tmp_path):
    extended(tmp_path, AT_REST + "-grid 200 -max_walltime 1e-6", code=85)
    assert_one_error(fnls(tmp_path, "-restart fnls.checkpoint.h5", code=2), "C++ code")
    assert_one_error(fnls(tmp_path, "-initial_file fnls.h5 -initial_equation -output other.h5", code=2), "C++ code")
    extended(tmp_path, "-restart fnls.checkpoint.h5")
    assert distance_from_soliton(tmp_path) < 1e-6
