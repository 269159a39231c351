"""-paths against NumPy's statistics of the same runs. FNLS_KILLS=20 runs more kills."""
import os

import numpy as np
import pytest

from harness import Output, assert_one_error, fnls
from scans import RESTART, exit_codes, finished, kill_twice, run_of

NOISY = ("-boundary periodic -grid 16 -domain -4,4 -u0 sech(x);0 -ts_type split2 -source 0.3*white() -ts_max_steps 12 "
         "-output_interval 6 -observe right=n*(x>0);field=u")
PATHS = f"{NOISY} -paths 11 -seed 2"


def means_of(folder):
    return {name: values for name, values in Output(folder / "fnls.h5").items() if name.startswith("ensemble/")}


def assert_same_means(folder, expected):
    found = means_of(folder)
    assert found.keys() == expected.keys()
    for name, values in expected.items():
        np.testing.assert_array_equal(found[name], values, name)


@pytest.fixture(scope="module")
def ensemble(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ensemble")
    fnls(folder, PATHS)
    return folder


def test_the_means_and_errors_are_those_of_the_paths(tmp_path, ensemble):
    fnls(tmp_path, NOISY, "-scan seed=2000000:2000010:11")
    runs = [run_of(tmp_path, number) for number in range(11)]
    samples = {name: np.array([run[name] for run in runs])
               for name in ("observe/right", "observe/field", "diagnostics/mass")}
    samples |= {f"density/{name}": np.array([(run[name]**2).sum(axis=-1) for run in runs]) for name in "uv"}
    found = Output(ensemble / "fnls.h5")
    assert found["ensemble/paths"] == 11
    assert found["t"].tolist() == runs[0]["t"].tolist()
    for name, values in samples.items():
        errors = values.std(axis=0, ddof=1) / np.sqrt(11)
        assert errors.max() > 1e-3
        np.testing.assert_allclose(found[f"ensemble/{name}/mean"], values.mean(axis=0), atol=1e-14)
        np.testing.assert_allclose(found[f"ensemble/{name}/standard_error"], errors, atol=1e-14)


def test_only_the_first_path_is_kept(ensemble):
    assert sorted(os.listdir(ensemble / "fnls.runs")) == ["0.h5", "0.log", "outcomes", "sums"]
    assert len(os.listdir(ensemble / "fnls.runs/sums")) == 3


def test_three_ranks_give_the_same_bits(tmp_path, ensemble):
    fnls(tmp_path, PATHS, ranks=3)
    assert_same_means(tmp_path, means_of(ensemble))


def test_paths_that_fail_are_left_out_and_reported(tmp_path):
    """The initial data has no value if the noise of the one point is negative."""
    printed = fnls(tmp_path, "-grid 1 -u0 1/(noise()>0) -ts_max_steps 1 -paths 8", code=3)
    assert_one_error(printed, "of 8 runs failed")
    assert "biased" in printed
    means = means_of(tmp_path)
    assert means["ensemble/paths"] == exit_codes(tmp_path).count(0)
    assert means["ensemble/density/u/mean"][0] == 1


@pytest.mark.parametrize("seed", range(int(os.environ.get("FNLS_KILLS", 1))))
def test_kills_count_every_path_once(tmp_path, ensemble, seed):
    done = kill_twice(tmp_path, PATHS, seed)
    assert not done.keys() & finished(fnls(tmp_path, RESTART))
    assert_same_means(tmp_path, means_of(ensemble))
