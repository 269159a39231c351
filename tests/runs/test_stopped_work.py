"""Checkpoints and stops of searches for ground states, and of the analyses after a run."""
import itertools
import re
import resource
import signal

import h5py
import pytest

from harness import Output, assert_one_error, assert_same_run, fnls, solve, start

RESTART = "-restart fnls.checkpoint.h5"
AT_ONCE = "-max_walltime 1e-6"
WELLS = "-ground_state -grid 200 -domain -8,8 -alpha 2 -rho 2 -potential x^2/9-4*exp(-x^2)-8*exp(-4*(x-4)^2) "
TO_AN_ACCURACY = "-accuracy 1e-2 -alpha 2 -rho 2 -u0 sech(x) -domain -7,7 -ts_max_time 0.205 -output_interval 0"


def stop_after(process, words, sent):
    assert any(words in line for line in process.stdout)
    process.send_signal(sent)
    return process.stdout.read(), process.wait()


@pytest.mark.parametrize("sent, ranks", [(signal.SIGUSR1, 2), (signal.SIGTERM, 1), (signal.SIGINT, 1)])
def test_a_signal_stops_a_search(tmp_path, sent, ranks):
    process = start(tmp_path, WELLS, "-mass 2 -grid 30000 -ground_state_monitor", ranks=ranks)
    printed, code = stop_after(process, "ground state residual", sent)
    assert code == 85
    assert "stopped by signal" in printed
    assert [path.name for path in tmp_path.iterdir()] == ["fnls.checkpoint.h5"]


def test_a_search_goes_on_from_every_kind_of_descent(tmp_path):
    problem = WELLS + "-chemical_potential -7"
    whole = solve(tmp_path, problem, "-ground_state_monitor")
    residuals = [float(value) for value in re.findall(r"ground state residual (\S+)", whole.printed)]
    descents = [k for k in range(1, len(residuals)) if residuals[k] > 1e3 * residuals[k - 1]]
    assert len(descents) >= 4
    # Each job is stopped in the next descent, or later if the signal is slow.
    options, reached = [problem, "-overwrite"], 0
    for first, ranks in zip(descents, itertools.cycle([1, 2])):
        if reached >= first:
            continue
        process = start(tmp_path, *options, "-checkpoint_interval 1 -ground_state_monitor", ranks=ranks)
        printed, code = stop_after(process, f"{first} ground state", signal.SIGUSR1)
        options = [RESTART]
        if code == 0 and reached > 0:
            break
        assert code == 85
        reached = int(re.search(r"after (\d+) iterations", printed)[1])
    fnls(tmp_path, RESTART, ranks=3)
    assert abs(Output(tmp_path / "fnls.h5").fields() - whole.fields()).max() < 1e-8


def test_every_job_of_a_search_gets_on_and_the_guess_is_remembered(tmp_path):
    fnls(tmp_path, "-ground_state -mass 1 -alpha 2 -rho 0 -potential x^2 -u0 (x+1e-9)*exp(-x^2)", AT_ONCE, code=85)
    assert "after 2 iterations" in fnls(tmp_path, RESTART, AT_ONCE, code=85)
    assert "lost the guess's odd parity" in fnls(tmp_path, RESTART)


def test_a_finished_search_ends_at_once_and_leaves_its_file_alone(tmp_path):
    run = solve(tmp_path, WELLS, "-mass 2 -checkpoint_interval 50")
    with h5py.File(tmp_path / "fnls.h5", "r+") as file:
        file["notes"] = 1
    before = (tmp_path / "fnls.h5").read_bytes()
    assert "ground state residual" not in fnls(tmp_path, RESTART, AT_ONCE, "-ground_state_monitor", ranks=2)
    assert (tmp_path / "fnls.h5").read_bytes() == before
    (tmp_path / "fnls.h5").unlink()
    fnls(tmp_path, RESTART)
    assert_same_run(Output(tmp_path / "fnls.h5"), run)


def test_a_restarted_search_refuses_what_contradicts_it(tmp_path):
    fnls(tmp_path, WELLS, "-mass 2", AT_ONCE, code=85)
    for option in ("-mass 3", "-u0 sech(x)", "-ground_state false"):
        assert_one_error(fnls(tmp_path, RESTART, option, code=2), option.split()[0], "contradicts")
    (tmp_path / "fnls.h5").write_text("another's")
    assert_one_error(fnls(tmp_path, RESTART, code=2), "-output", "-overwrite")
    assert (tmp_path / "fnls.h5").read_text() == "another's"


def run_in_short_jobs(folder, options):
    """Runs a chain of jobs that each do one piece of work, and returns what they printed and the most points saved."""
    printed, most_points = [], 0
    arguments = [options, "-overwrite"]
    for ranks in itertools.chain([1, 2, 1, 1, 3], itertools.cycle([1] * 11 + [2])):
        process = start(folder, *arguments, AT_ONCE, ranks=ranks)
        printed.append(process.communicate()[0])
        if process.returncode != 85:
            break
        assert len(printed) < 100
        with h5py.File(folder / "fnls.checkpoint.h5") as file:
            most_points = max(most_points, sum(item.size // 2 for item in file.values() if item.ndim > 1))
        arguments = [RESTART]
    assert process.returncode == 0, printed[-1]
    return printed, most_points


def test_a_restart_completes_the_spectra_unless_they_can_never_fit(tmp_path):
    run = "-grid 40 -ts_max_steps 1 -error_check -spectra dncb"
    whole = solve(tmp_path, run)
    assert not (tmp_path / "fnls.checkpoint.h5").exists()
    assert "the run is whole" in fnls(tmp_path, run, "-overwrite", AT_ONCE, code=85)
    assert_one_error(fnls(tmp_path, RESTART, AT_ONCE, code=3), "-spectra", "does not fit", "-max_walltime")
    assert (Output(tmp_path / "fnls.h5")["u"] == whole["u"]).all()
    fnls(tmp_path, RESTART)
    assert_same_run(Output(tmp_path / "fnls.h5"), whole)


def test_a_signal_stops_the_spectra_and_a_second_idle_job_gives_up(tmp_path):
    options = ["-grid 2000 -ts_max_steps 3 -spectra"]
    for expected in (85, 85, 3):
        printed, code = stop_after(start(tmp_path, *options), "done:", signal.SIGUSR1)
        assert code == expected
        assert ("does not fit" in printed) == (code == 3)
        options = [RESTART]
    assert Output(tmp_path / "fnls.h5")["step"][-1] == 3


def test_signals_stop_the_error_check_as_often_as_they_come(tmp_path):
    options = ["-grid 20000 -ts_max_steps 30 -error_check"]
    for _ in range(3):
        assert stop_after(start(tmp_path, *options), "done:", signal.SIGUSR1)[1] == 85
        options = [RESTART]


def test_the_error_check_gets_through_a_chain_of_short_jobs(tmp_path):
    fnls(tmp_path, "-grid 41 -domain -8,8 -u0 sech(x) -ts_max_steps 0 -output first.h5")
    run = "-initial_file first.h5 -ts_max_steps 2 -error_check"
    whole = solve(tmp_path, run)
    printed, _ = run_in_short_jobs(tmp_path, run)
    assert len(printed) == 2 + 4 + 2 + 2 + 1
    assert_same_run(Output(tmp_path / "fnls.h5"), whole, 1e-8)


def test_a_later_end_drops_the_progress_of_the_error_check(tmp_path):
    run = "-grid 40 -error_check -ts_max_steps"
    whole = solve(tmp_path, run, "2")
    fnls(tmp_path, run, "1 -overwrite", AT_ONCE, code=85)
    fnls(tmp_path, RESTART, AT_ONCE, code=85)
    fnls(tmp_path, RESTART, "-ts_max_steps 2")
    assert_same_run(Output(tmp_path / "fnls.h5"), whole)


def test_a_run_to_an_accuracy_gets_through_a_chain_of_short_jobs(tmp_path):
    run = ("-accuracy 1e-3 -domain -30,30 -alpha 1.72 -rho -2.24 -u0 0.66*exp(-((x-0.12)/0.87)^2-0.6i*x) "
           "-potential 0.92*exp(-(x-1)^2) -ts_max_time 2.29 -output_interval 0")
    whole = solve(tmp_path, run)
    assert "the run is taken again" in whole.printed
    printed, most_points = run_in_short_jobs(tmp_path, run)
    assert "while -accuracy chooses" in printed[0]
    assert re.search("to reuse.*", printed[-1])[0] == re.search("to reuse.*", whole.printed)[0]
    assert_same_run(Output(tmp_path / "fnls.h5"), whole, 1e-12)
    assert most_points < 6 * len(whole["x"])


def test_a_search_for_an_accuracy_takes_another_end_but_no_other_grid(tmp_path):
    whole = solve(tmp_path, TO_AN_ACCURACY, "-ts_max_time 0.333")
    fnls(tmp_path, TO_AN_ACCURACY, "-overwrite", AT_ONCE, code=85)
    assert_one_error(fnls(tmp_path, RESTART, "-grid 50", code=2), "-grid", "contradicts")
    fnls(tmp_path, RESTART, "-ts_max_time 0.333")
    assert_same_run(Output(tmp_path / "fnls.h5"), whole)


def test_the_wall_time_bounds_lapack_too(tmp_path):
    """A rank that waited for LAPACK would be killed at the limit on its processor time, which no load can bring on."""
    fnls(tmp_path, "-grid 3200 -ts_max_steps 1 -spectra -max_walltime 1.5", ranks=2, code=85,
         preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (4, 4)))
