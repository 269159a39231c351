"""Stops and restarts of -modes and of a state's stability."""
import subprocess

import numpy as np

from harness import ENVIRONMENT, Output, assert_one_error, assert_same_run, command, fnls, solve

RESTART = "-restart fnls.checkpoint.h5"
AT_ONCE = "-max_walltime 1e-6"
STOPPED = 85
MODES = "-modes 4 -grid 61 -domain -9,9 -potential x^2/20+0.05i*x -eps_ncv 8"
# Its growing mode lies beyond the lowest frequency, so that every stage of the search has work to do.
PT_SOLITON = ("-stationary -boundary periodic -domain -2*pi,2*pi -grid 47 -rho 1 -u0 sech(x) -chemical_potential -3 "
              "-potential -4*(cos(x)^2+0.45i*sin(2*x)) -stability 1 -eps_dense_size 0")


def run_chain(folder, options, ranks):
    """Runs jobs that each stop at their first chance, on these numbers of ranks in turn. Returns what each printed."""
    printed = []
    for job in range(100):
        words = command(RESTART if job else options, AT_ONCE, ranks=ranks[job % len(ranks)])
        result = subprocess.run(words, cwd=folder, env=ENVIRONMENT, capture_output=True, text=True, timeout=600)
        printed.append(result.stdout)
        if result.returncode != STOPPED:
            assert result.returncode == 0, result.stderr
            return printed
    raise AssertionError("the chain does not end")


def test_a_chain_of_jobs_repeats_the_modes_exactly(tmp_path):
    assert len(run_chain(tmp_path, MODES, [1])) > 3
    assert_same_run(Output(tmp_path / "fnls.h5"), solve(tmp_path, MODES, "-checkpoint other.h5"))


def test_a_chain_finds_the_modes_on_other_ranks(tmp_path):
    options = "-modes 3 -grid 11,13 -domain -4,4 -potential x^2+2*y^2"
    assert len(run_chain(tmp_path, options, [1, 3, 1])) > 2
    chained, unbroken = Output(tmp_path / "fnls.h5"), solve(tmp_path, options, "-checkpoint other.h5")
    np.testing.assert_allclose(chained["modes/eigenvalues"], unbroken["modes/eigenvalues"], rtol=0, atol=1e-9)
    np.testing.assert_allclose(chained["u"], unbroken["u"], rtol=0, atol=1e-7)


def test_a_finished_search_leaves_its_file_alone(tmp_path):
    fnls(tmp_path, MODES, "-checkpoint_interval 1")
    written = (tmp_path / "fnls.h5").read_bytes()
    assert "done: 4 modes" in fnls(tmp_path, RESTART, ranks=2)
    assert (tmp_path / "fnls.h5").read_bytes() == written


def test_a_finished_search_does_not_take_other_modes_for_its_own(tmp_path):
    fnls(tmp_path, MODES, "-checkpoint_interval 1")
    fnls(tmp_path, MODES, "-alpha 1 -overwrite -checkpoint other.h5")
    assert_one_error(fnls(tmp_path, RESTART, code=2), "exists already")


def test_a_chain_of_jobs_finds_the_stability(tmp_path):
    printed = run_chain(tmp_path, PT_SOLITON, [1, 1, 1, 1, 2])
    assert sum("during the stability" in lines for lines in printed) >= 3
    chained, unbroken = Output(tmp_path / "fnls.h5"), solve(tmp_path, PT_SOLITON, "-checkpoint other.h5")
    assert unbroken["stability/growth_rate"][0] > 0
    for name in ("eigenvalues", "growth_rate", "detection_limit", "verdict", "modes/u"):
        np.testing.assert_allclose(chained["stability/" + name], unbroken["stability/" + name], rtol=0, atol=1e-6)
