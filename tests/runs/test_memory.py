"""How much memory a run takes."""
import math
import os
import re
import resource
from pathlib import Path

import pytest

from harness import fnls, start

pytestmark = pytest.mark.skipif("ASAN_OPTIONS" in os.environ, reason="the sanitizer holds on to freed memory")


def estimate_and_peak(folder, *options):
    printed = fnls(folder, "-overwrite -output_interval 0 -ts_max_steps 3", *options, ranks=2)
    return [1e6 * float(re.search(words + r" (\d+) MB", printed)[1]) for words in ("about", "peak memory")]


@pytest.fixture(scope="module")
def libraries(tmp_path_factory):
    return estimate_and_peak(tmp_path_factory.mktemp("small"), "-grid 16")[1]


@pytest.mark.parametrize("grid", [[524288], [640, 640], [72, 72, 72]])
def test_a_large_coupled_run_takes_under_600_bytes_a_point_as_the_banner_says(tmp_path, libraries, grid):
    rest = "".join(f"-{axis}^2" for axis in "yz"[:len(grid) - 1])
    estimate, peak = estimate_and_peak(tmp_path, "-grid", ",".join(map(str, grid)), "-domain -10,10 -rho -20",
                                       f"-u0 exp(-(x+1)^2{rest}) -v0 exp(-(x-1)^2{rest})")
    assert 200 < (peak - libraries) / math.prod(grid) < 600
    assert estimate == pytest.approx(peak, rel=0.2)


@pytest.mark.parametrize("grid", [[1048576], [1024, 1024], [100, 100, 100]])
def test_a_periodic_splitting_takes_under_120_bytes_a_point(tmp_path, grid):
    options = "-boundary periodic -ts_type split4 -u0 exp(-r^2) -grid"
    _, libraries = estimate_and_peak(tmp_path, options, "16")
    _, peak = estimate_and_peak(tmp_path, options, ",".join(map(str, grid)))
    assert 48 < (peak - libraries) / math.prod(grid) < 120


def test_memory_stays_flat_over_100000_steps(tmp_path):
    process = start(tmp_path, "-grid 16 -u0 sech(x) -ts_max_steps 110000 -ts_monitor -checkpoint_interval 5000")
    resident = []
    for line in process.stdout:
        if line.startswith(("7000 TS", "107000 TS")):
            resident.append(int(Path(f"/proc/{process.pid}/statm").read_text().split()[1]) * resource.getpagesize())
    assert process.wait() == 0
    assert resident[1] - resident[0] < 1_000_000
