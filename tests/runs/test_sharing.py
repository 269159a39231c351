"""The exchange by FFTW-MPI and the one through shared memory, and the plans that ranks pass to each other."""
import os
import resource
import subprocess
import sys

import pytest

from dense import difference
from harness import ENVIRONMENT, ROOT, Output, assert_same_run, command, fnls, solve

RUN = "-overwrite -domain -4,4 -u0 exp(-(x-1)^2+i*x) -v0 exp(-x^2) -ts_max_steps 3 -ksp_rtol 1e-13"
# What FFTW asks about the processor, answered as by one without vector instructions.
OLD_PROCESSOR = "".join(f"int fftw_have_simd_{name}(void) {{ return 0; }}\n"
                        for name in ("sse2", "avx", "avx2", "avx2_128", "avx512", "neon", "vsx"))


@pytest.fixture
def shared_memory():
    limits = {resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_FSIZE)}
    if sys.platform != "linux" or limits != {resource.RLIM_INFINITY}:
        pytest.skip("shared memory needs Linux, and no ulimit -v or -f")


def assert_path(printed, path):
    """In the banner, and in what -ksp_view adds."""
    for part in printed.split("KSP Object", 1):
        assert [name for name in ("FFTW-MPI", "shared memory") if name in part] == [path], printed


# No rank count divides these. 7 points leave ranks without lines, 23 x 2 without blocks, and 2 x 3 x 7 without planes.
@pytest.mark.parametrize("grid, ranks", [("101", 2), ("7", 4), ("23,2", 3), ("2,3,7", 5)])
def test_both_paths_give_the_dense_answer_and_the_same_bits(tmp_path, shared_memory, grid, ranks):
    options = f"{RUN} -fft_plan estimate -ksp_view -grid {grid}"
    shared = solve(tmp_path, options, ranks=ranks)
    transposed = solve(tmp_path, options, f"-fft_sharing {ranks - 1}", ranks=ranks)
    assert_path(shared.printed, "shared memory")
    assert_path(transposed.printed, "FFTW-MPI")
    assert difference(transposed) < 1e-11
    assert_same_run(transposed, shared)


def test_fftw_mpi_takes_over_under_a_limit_on_file_size(tmp_path):
    printed = fnls(tmp_path, RUN, "-grid 101", ranks=2,
                   preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 30, 1 << 30)))
    assert_path(printed, "FFTW-MPI")
    assert difference(Output(tmp_path / "fnls.h5")) < 1e-11


def test_wisdom_holds_the_transposes_of_every_rank(tmp_path):
    """With a plan missing, the second run would measure again and lose or change lines."""
    outputs, wisdom = [], []
    for _ in range(2):
        outputs.append(solve(tmp_path, RUN, "-grid 7,14 -fft_sharing 1 -fft_wisdom plans", ranks=3))
        wisdom.append(sorted((tmp_path / "plans").read_text().splitlines()))
    assert any("mpi_transpose" in line for line in wisdom[0])
    assert wisdom[1] == wisdom[0]
    assert_same_run(*outputs)


def test_a_rank_with_other_instructions_makes_its_own_plans(tmp_path):
    subprocess.run([os.environ.get("CC", "cc"), "-shared", "-fPIC", "-xc", "-", "-o", tmp_path / "old.so"],
                   input=OLD_PROCESSOR, text=True, check=True)
    run, kinds = command(RUN, "-grid 7,11 -fft_wisdom plans -fft_sharing 1"), set()
    for old in (1, 1, 0):  # the second run reads the wisdom of the first, and the third cannot
        preload = f'[ "${{OMPI_COMM_WORLD_RANK:-$PMI_RANK}}" != {old} ] || export LD_PRELOAD=./old.so; exec "$@"'
        subprocess.run([ROOT / "tools/launch.sh", "2", "sh", "-c", preload, "sh", *run], cwd=tmp_path, check=True,
                       env={**ENVIRONMENT, "ASAN_OPTIONS": "verify_asan_link_order=0:detect_leaks=0"}, timeout=120)
        assert difference(Output(tmp_path / "fnls.h5")) < 1e-11
        kinds.add((tmp_path / "plans").read_text().splitlines()[0])
    if len(kinds) == 1:
        pytest.skip("mixed processors can only be imitated with a shared FFTW library that uses vector instructions")
