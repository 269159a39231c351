"""The exchange through shared memory, against the one by messages."""
import csv
import resource
import sys

import pytest

from harness import Output, assert_same_run, fnls

LIMITS = {resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_FSIZE)}
pytestmark = pytest.mark.skipif(sys.platform != "linux" or LIMITS != {resource.RLIM_INFINITY},
                                reason="shared memory needs Linux, and no ulimit -v or -f")


def run(folder, *options, **arguments):
    """The output, and the bytes that exchanges sent."""
    fnls(folder, "-overwrite -fft_plan estimate -ts_max_steps 3 -log_view :log.csv:ascii_csv", *options, ranks=4,
         **arguments)
    with open(folder / "log.csv") as log:
        sent = sum(float(row["Message Length"]) for row in csv.DictReader(log) if row["Event Name"] == "FnlsExchange")
    return Output(folder / "fnls.h5"), sent


@pytest.mark.parametrize("grid", ["1009", "3,37", "7,5,9"])
def test_sharing_saves_messages_and_changes_no_bit(tmp_path, grid):
    expected, all_bytes = run(tmp_path, "-grid", grid, "-fft_sharing 1")
    in_pairs, some_bytes = run(tmp_path, "-grid", grid, "-fft_sharing 2")
    shared, no_bytes = run(tmp_path, "-grid", grid)
    assert all_bytes > some_bytes > no_bytes == 0
    assert_same_run(in_pairs, expected)
    assert_same_run(shared, expected)


def test_messages_take_over_under_a_limit_on_file_size(tmp_path):
    output, sent = run(tmp_path, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 30, 1 << 30)))
    assert sent > 0
    assert_same_run(output, run(tmp_path)[0])
