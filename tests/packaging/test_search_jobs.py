"""A search for a ground state, through the job scripts."""
import signal

import h5py
import pytest
from mocks import finish
from test_cluster import PROGRAM, Pbs, Slurm, wait_for


@pytest.mark.parametrize("scheduler", [Slurm, Pbs])
def test_a_search_resubmits_itself_until_it_ends_and_then_stays_ended(tmp_path, scheduler):
    cluster = scheduler(tmp_path)
    for launcher in ("srun", "mpirun"):
        cluster.mock(launcher, 'exec "$@"')
    cluster.mock(cluster.resubmit)
    (cluster.bin / "fnls").symlink_to(PROGRAM)
    (tmp_path / "a.options").write_text("-ground_state -mass 1 -alpha 2 -rho 2 -potential (x^2-4)^2 -grid 16383\n")
    job = cluster.job()
    wait_for(tmp_path / "a.checkpoint.h5")
    job.send_signal(signal.SIGUSR1)
    assert "stopped by signal USR1" in finish(job, 0)

    assert "restarting at iteration" in finish(cluster.job(), 0)
    with h5py.File(tmp_path / "a.h5") as file:
        assert file["ground_state/energy"][()] == pytest.approx(3.07, abs=0.01)
    result = (tmp_path / "a.h5").read_bytes()
    finish(cluster.job(), 0)
    assert (tmp_path / "a.h5").read_bytes() == result
    assert len(cluster.calls(cluster.resubmit)) == 1
