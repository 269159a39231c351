"""What other programs do to the file of a running job, with locks and without."""
import contextlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

import h5py
import pytest

from harness import ENVIRONMENT, Output, assert_one_error, assert_same_run, fnls, solve, start
from preloading import preloaded

PROBLEM = "-grid 61 -fft_plan estimate -output_interval 4"
RESTART = "-restart fnls.checkpoint.h5"


@contextlib.contextmanager
def running(folder, *options, ranks=1):
    process = start(folder, PROBLEM, *options, "-ts_max_steps 100000000 -ts_monitor", ranks=ranks)
    try:
        next(line for line in process.stdout if line.startswith("9 TS"))
        yield process
    finally:
        process.terminate()
        process.communicate()


@pytest.fixture(scope="module")
def mock_nfs(tmp_path_factory):
    return preloaded(tmp_path_factory, "mock_nfs.c")


@pytest.fixture(scope="module")
def mock_intruder(tmp_path_factory):
    return preloaded(tmp_path_factory, "mock_intruder.c")


def set_variables(monkeypatch, variables):
    for name, value in variables.items():
        monkeypatch.setitem(ENVIRONMENT, name, value)


def opens(path, mode):
    code = f"import h5py; h5py.File({str(path)!r}, {mode!r}, locking=True).close()"
    return subprocess.run([sys.executable, "-c", code], env=ENVIRONMENT, capture_output=True).returncode == 0


@pytest.mark.parametrize("nfs", [None, "^ompio", "ompio"])
def test_readers_get_in_and_writers_do_not(tmp_path, monkeypatch, mock_nfs, nfs):
    set_variables(monkeypatch, {**mock_nfs, "MOCK_LOCKS": "1", "OMPI_MCA_io": nfs} if nfs else {})
    with running(tmp_path) as process:
        assert opens(tmp_path / "fnls.h5", "r")
        assert not opens(tmp_path / "fnls.h5", "r+")
        os.link(tmp_path / "fnls.h5", tmp_path / "link.h5")
        assert_one_error(fnls(tmp_path, "-overwrite -output link.h5", code=4), "another run")
        process.terminate()
        assert "stopped" in process.stdout.read()
        assert process.wait() == 85


def test_a_run_does_not_start_on_a_file_that_is_open_for_writing(tmp_path):
    fnls(tmp_path, PROBLEM, "-ts_max_steps 2 -checkpoint_interval 2")
    with h5py.File(tmp_path / "fnls.h5", "r+", locking=True):
        for options in (RESTART, "-overwrite"):
            assert_one_error(fnls(tmp_path, options, code=4), "-output", "open for writing")
    with h5py.File(tmp_path / "fnls.h5", "r", locking=True):
        fnls(tmp_path, RESTART, "-ts_max_steps 4")


@pytest.mark.parametrize("io, ranks", [(None, 2), ("ompio", 1)])
def test_a_run_needs_no_locks(tmp_path, monkeypatch, mock_nfs, io, ranks):
    unbroken = solve(tmp_path, PROBLEM, "-ts_max_steps 8", ranks=ranks)
    set_variables(monkeypatch, {**mock_nfs, **({"OMPI_MCA_io": io} if io else {})})
    solve(tmp_path, PROBLEM, "-ts_max_steps 4 -checkpoint_interval 2", ranks=ranks)
    fnls(tmp_path, RESTART, "-ts_max_steps 8", ranks=ranks)
    assert_same_run(Output(tmp_path / "fnls.h5"), unbroken)


def replace(path):
    os.replace(shutil.copy(path, path.with_name("copy")), path)


@pytest.mark.parametrize("disturb, ranks", [
    (lambda path: h5py.File(path, "r+", locking=False).close(), 2),
    (lambda path: h5py.File(path, "r+", locking=False), 1),  # and keeps it open until the run has ended
    (replace, 1),
])
def test_the_last_checkpoint_mends_a_disturbed_file(tmp_path, disturb, ranks):
    with running(tmp_path, "-checkpoint fnls.checkpoint.h5", ranks=ranks) as process:
        held = disturb(tmp_path / "fnls.h5")
        assert_one_error(process.communicate(timeout=60)[0], "-output 'fnls.h5'", "during the run", RESTART)
        assert process.returncode == 4
        del held
    fnls(tmp_path, RESTART, "-ts_max_steps 20", ranks=ranks)
    resumed = Output(tmp_path / "fnls.h5")
    assert_same_run(resumed, solve(tmp_path, PROBLEM, "-ts_max_steps 20", ranks=ranks))


@pytest.mark.parametrize("disturb", [Path.unlink, lambda path: os.truncate(path, 9000)])
def test_a_run_without_checkpoints_writes_one_when_it_loses_its_file(tmp_path, disturb):
    with running(tmp_path) as process:
        disturb(tmp_path / "fnls.h5")
        assert_one_error(process.communicate(timeout=60)[0], "during the run", RESTART, "a new -output")
        assert process.returncode == 4
    assert_one_error(fnls(tmp_path, RESTART, code=2), "-output")
    end = f"-ts_max_steps {Output(tmp_path / 'fnls.checkpoint.h5').attrs['step'] + 2}"
    fnls(tmp_path, RESTART, end, "-output rest.h5")
    assert (Output(tmp_path / "rest.h5").fields() == solve(tmp_path, PROBLEM, end).fields()).all()


@pytest.mark.parametrize("deed", ["rm fnls.h5", "truncate -s 9000 fnls.h5", "cp fnls.h5 copy && mv copy fnls.h5"])
def test_no_moment_is_an_unlucky_one(tmp_path, monkeypatch, mock_intruder, deed):
    """The moments lie in a snapshot, a flush and the closing. FNLS_ALL_MOMENTS=1 tries all between them too."""
    for moment in range(1, 74, 1 if "FNLS_ALL_MOMENTS" in os.environ else 12):
        set_variables(monkeypatch, {**mock_intruder, "MOCK_DEED": deed, "MOCK_MOMENT": str(moment)})
        folder = tmp_path / str(moment)
        folder.mkdir()
        assert_one_error(fnls(folder, "-grid 61 -ts_max_steps 1", code=4), "during the run", RESTART)
        assert Output(folder / "fnls.checkpoint.h5").attrs["kind"] == b"checkpoint"
