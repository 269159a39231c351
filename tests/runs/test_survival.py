"""Kills, full disks, rival runs and long runs. FNLS_KILLS=100 runs more kills."""
import os
import random
import resource
import shlex
import subprocess
import time

import pytest

from harness import ENVIRONMENT, ROOT, Output, assert_one_error, assert_same_run, command, fnls, kill_all, solve, start

# Nearly all of this run's time goes into writing.
BUSY = "-grid 300 -fft_plan estimate -ts_max_steps 90 -output_interval 1"
RESTART = "-restart fnls.checkpoint.h5"


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    return {ranks: solve(tmp_path_factory.mktemp("unbroken"), BUSY, ranks=ranks) for ranks in (1, 2)}


@pytest.mark.parametrize("seed", range(int(os.environ.get("FNLS_KILLS", 4))))
def test_a_kill_loses_nothing(tmp_path, unbroken, seed):
    """One kill in the run, and one around the time at which the restart mends the file."""
    chance, ranks = random.Random(seed), seed % 2 + 1
    attempts = [(f"{BUSY} -checkpoint_interval {chance.randint(1, 7)}", f"{chance.randint(0, 60)} TS"),
                (RESTART, "  solver")]
    for options, cue in attempts:
        process = start(tmp_path, options, "-ts_monitor", ranks=ranks)
        next(line for line in process.stdout if line.startswith(cue))
        time.sleep(chance.uniform(0, 0.02))
        kill_all(process)
        assert Output(tmp_path / "fnls.checkpoint.h5").attrs["kind"] == b"checkpoint"
    fnls(tmp_path, RESTART, "-checkpoint_interval 0", ranks=ranks)
    assert_same_run(Output(tmp_path / "fnls.h5"), unbroken[ranks])


def test_a_file_size_limit_gives_code_4_and_a_good_checkpoint(tmp_path):
    options = "-grid 40000 -fft_plan estimate -ts_max_steps 9 -output_interval 1"
    printed = fnls(tmp_path, options, "-checkpoint_interval 2", code=4,
                   preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9 << 20, 9 << 20)))
    assert_one_error(printed, "fnls.h5", "free some space")
    subprocess.run([ROOT / "tools/fnls-plot", "fnls.h5"], cwd=tmp_path, check=True)
    fnls(tmp_path, RESTART)
    resumed = Output(tmp_path / "fnls.h5")
    assert_same_run(resumed, solve(tmp_path, options))


@pytest.mark.parametrize("size, ranks", [("700k", 1), ("900k", 2), ("1100k", 2)])
def test_a_full_disk_gives_code_4_and_a_good_checkpoint(tmp_path, unbroken, size, ranks):
    private = ["unshare", "--mount", *["--map-root-user"] * (os.geteuid() != 0), "sh", "-c"]
    mount = f"mkdir -p disk && mount -t tmpfs -o size={size} none disk"
    if subprocess.run([*private, mount], cwd=tmp_path).returncode != 0:
        pytest.skip("this system does not let a test mount a small disk of its own")
    run = shlex.join(command(BUSY, "-checkpoint_interval 7 -output disk/fnls.h5", ranks=ranks))
    result = subprocess.run([*private, f"{mount} && {run}; code=$?; cp disk/* .; exit $code"], cwd=tmp_path,
                            env=ENVIRONMENT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, timeout=120)
    assert result.returncode == 4
    assert_one_error(result.stdout, "No space left")
    assert Output(tmp_path / "fnls.checkpoint.h5").attrs["step"] > 0
    fnls(tmp_path, RESTART, ranks=ranks)
    assert_same_run(Output(tmp_path / "fnls.h5"), unbroken[ranks])


@pytest.mark.parametrize("option", ["-output missing/a.h5", "-output .", "-checkpoint missing/a.h5",
                                    "-fft_wisdom missing/a -fft_plan estimate"])
def test_paths_are_tried_before_the_first_step(tmp_path, option):
    printed = fnls(tmp_path, option, "-ts_monitor -overwrite", ranks=2, code=4)
    assert_one_error(printed, option.split()[0])
    assert "TS dt" not in printed
    assert not list(tmp_path.iterdir())


def test_two_runs_cannot_write_one_file(tmp_path):
    first = start(tmp_path, "-ts_max_steps 100000000 -ts_monitor")
    try:
        next(line for line in first.stdout if line.startswith("1 TS"))
        (tmp_path / "link.h5").symlink_to("fnls.h5")
        assert_one_error(fnls(tmp_path, "-overwrite -output link.h5", code=4), "another run")
        first.terminate()
        assert "stopped" in first.stdout.read()
        assert Output(tmp_path / "fnls.h5")["step"][-1] >= 1
    finally:
        kill_all(first)
