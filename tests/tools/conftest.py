"""Ways to call fnls-plot in this process."""
import h5py
import numpy as np
import pytest
from fnls.plot import cli, encoding


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.h5"


@pytest.fixture
def plot(monkeypatch):
    """Runs the command and returns its figure, which is rendered only on request."""
    def run(*words, render=False):
        figures = []

        def keep(figure):
            figures.append(figure)
            return encoding.encode_png(figure) if render else b""
        monkeypatch.setattr(cli, "encode_png", keep)
        assert cli.main([str(word) for word in words]) == 0
        return figures[0]
    return run


@pytest.fixture
def reads(monkeypatch):
    """The count of numbers read from each dataset."""
    counts = {}
    original = h5py.Dataset.__getitem__

    def counted(dataset, index):
        values = original(dataset, index)
        counts[dataset.name] = counts.get(dataset.name, 0) + np.size(values)
        return values
    monkeypatch.setattr(h5py.Dataset, "__getitem__", counted)
    return counts


@pytest.fixture
def refused(capsys):
    def check(words, phrase, code=2):
        capsys.readouterr()
        assert cli.main([str(word) for word in words]) == code
        out, err = capsys.readouterr()
        assert out == ""
        assert err.count("\n") == 1
        assert phrase in err
    return check
