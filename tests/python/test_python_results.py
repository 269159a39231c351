"""fnls.open: lazy fields, groups, xarray and pictures."""
import pickle
import shutil
import sys

import fnls
import h5py
import numpy as np
import pytest
from harness import ROOT
from PIL import Image

RELEASE_1 = ROOT / "tests/fixtures/format1"


def write(path, shape, **datasets):
    """Returns the file, whose /u takes no space until it is written to."""
    file = h5py.File(path, "w")
    file.attrs["format_version"] = 1
    file.create_dataset("u", (*shape, 2), float, chunks=(1, *[min(size, 16) for size in shape[1:]], 2))
    file.update({name: np.arange(size, dtype=float) for name, size in zip("txyz", shape)})
    file.update({name.replace("__", "/"): values for name, values in datasets.items()})
    return file


def test_a_file_of_release_1():
    with fnls.open(RELEASE_1 / "fnls.h5") as old, h5py.File(RELEASE_1 / "fnls.h5") as file:
        assert np.allclose(old.v[0], np.exp(-2j * old.x) / np.cosh(old.x - 1), rtol=1e-14, atol=0)
        assert np.array_equal(old.u, file["u"][()] @ [1, 1j])
        assert np.array_equal(old.step, [0, 4, 5])
        assert np.array_equal(old.diagnostics["mass"], file["diagnostics/mass"])
    assert (old.options["potential"], old.attrs["ts_type"], old.warnings) == ("sin(x-t)", "licd", [])
    assert not hasattr(old, "y")
    assert not hasattr(old, "family")
    assert "v" in dir(old)
    assert np.array_equal(pickle.loads(pickle.dumps(old)).diagnostics.energy, old.diagnostics.energy)
    data = old.to_xarray()
    assert data.v.dims == ("t", "x")
    assert np.array_equal(data.v.sel(t=0.04), old.v[1])
    assert np.array_equal(data.mass.sel(component="v"), old.diagnostics.mass[:, 1])
    assert data.step_t[-1] == 0.05
    for path, phrase in ((RELEASE_1 / "fnls.checkpoint.h5", "is a checkpoint"), ("absent.h5", "No such file")):
        with pytest.raises(fnls.Error, match=phrase):
            fnls.open(path)


def test_fields_are_indexed_as_numpy_does():
    values = np.random.default_rng(1).normal(size=(4, 5, 6, 2))
    with write("a.h5", (4, 5, 6)) as file:
        file["u"][...] = values
    field, expected, s = fnls.open("a.h5").u, values @ [1, 1j], np.s_
    for key in (-1, s[1, 2, -3], s[...], s[..., 0], s[::-2, 4:0:-3], s[3:1], s[None, 1, ..., None], [3, 0, 3], [],
                s[[-1, 0], :, [1, 2]], s[0, :, [4, 1]], s[-1, expected[0].real > 0], s[np.int64(2), ..., 1::2], ()):
        assert np.array_equal(field[key], expected[key]), key
    for key in (4, s[0, 0, 0, 0], 0.5, [7]):
        with pytest.raises(IndexError):
            field[key]
    assert np.array_equal(abs(field) ** 2 + 2 * field, abs(expected) ** 2 + 2 * expected)
    assert np.array_equal(list(field), expected)
    assert np.array_equal(field.imag, expected.imag)
    with pytest.raises(TypeError):
        field += 1


def test_a_file_larger_than_memory():
    with write("huge.h5", (1000, 2048, 2048, 2048)) as file:
        file["u"][999, 5, 6, 7] = [3, 4]
    result = fnls.open("huge.h5")
    data = result.to_xarray()
    assert result.u[-1, 5, 6, 7] == 3 + 4j
    assert data.u.dims == ("t", "x", "y", "z")
    assert "complex128" in repr(data)
    assert data.u.isel(t=-1).sel(x=5, y=6).values.sum() == 3 + 4j


def test_families_spectra_and_modes():
    pairs = np.arange(12.0).reshape(2, 3, 2)
    write("a.h5", (3, 4), family__mass=[[1.0], [2], [3]], stability__growth_rate=[0, 0.5], stability__eigenvalues=pairs,
          stability__modes__u=np.ones((2, 3, 2, 4, 2)), observe__real=[1.0, 2], observe__complex=pairs[0]).close()
    result = fnls.open("a.h5")
    assert result.family.mass[2, 0] == 3
    assert result.stability.eigenvalues[1, 2] == 10 + 11j
    assert result.stability.modes.u.shape == (2, 3, 2, 4)
    assert result.stability.modes.u[1, 2, 0, 3] == 1 + 1j
    assert result.observe.real.tolist() == [1, 2]
    assert result.observe.complex.tolist() == [1j, 2 + 3j, 4 + 5j]
    data = result.to_xarray()
    assert data.eigenvalues.dims == ("t", "mode")
    assert np.array_equal(data.growth_rate, [0, 0.5, np.nan], equal_nan=True)
    with pytest.raises(AttributeError, match="/family holds mass"):
        result.family.masses


def test_pictures(folder, monkeypatch):
    from matplotlib import pyplot
    result = fnls.open(shutil.copy(RELEASE_1 / "fnls.h5", folder))
    figure = result.plot(snapshot=-2, fields_only=True)
    assert np.allclose(figure.axes[0].lines[0].get_ydata(), abs(result.u[1]))
    assert pyplot.gcf() is figure
    pyplot.close(figure)
    result.plot("k.png", spectrum=True, fields_only=True)
    assert Image.open("k.png").format == "PNG"
    with pytest.raises(fnls.Error, match="is 1D"):
        result.plot(slice=(-1, 0, 0))
    monkeypatch.setitem(sys.modules, "ipykernel", None)
    assert result.plot(fields_only=True)._repr_mimebundle_()["image/png"].startswith(b"\x89PNG")
    assert pyplot.get_fignums() == []


def test_the_states_that_the_program_writes():
    """In a harmonic trap the centre of mass swings at the trap's frequency, whatever the nonlinearity (Kohn)."""
    trap = dict(alpha=2, gamma=0.5, potential="x^2/2", grid=32, domain=(-7, 7), space_order="spectral")
    state = fnls.run(**trap, ground_state=True, mass=1, stability=1)
    data = state.to_xarray()
    assert data.iterations == state.ground_state.iterations
    assert data.stability_iterations.dims == ("t",)
    assert data.estimate_field.sel(error_source="box") == state.estimate.field[0, 1]
    assert data.estimate_eigenvalues.dims == ("t", "mode", "error_source")
    branch = dict(trap, initial_file=state, stationary=True, mass=1, family=(1.5, 2))
    family = fnls.run(**branch, stability=1)
    assert fnls.run(**branch, ranks=2).family.energy == pytest.approx(family.family.energy, rel=1e-8)
    assert family.to_xarray().mass.sel(component="u").values == pytest.approx([1, 1.5])
    assert family.stability.eigenvalues[:, 0] == pytest.approx([1j, 1j], abs=1e-5)
    assert family.stability.modes.u.shape == (2, 1, 2, 32)
    assert family.plot("mode.png", mode=0).axes
