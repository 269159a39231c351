"""Scans and ensembles from Python, as Datasets and as pictures."""
import os

import numpy as np
import pytest
from matplotlib.figure import Figure

import fnls

pytestmark = pytest.mark.filterwarnings("ignore::fnls.Warning")


def drawn(result, **flags):
    panel = Figure().add_subplot()
    result.plot(ax=panel, **flags)
    return panel


def test_the_levels_of_oscillators_lie_along_the_scanned_names():
    """-γ d²/dx² + W x² has the levels (2k + 1) √(γW)."""
    scan = fnls.run(scan={"W": np.array([4, 1, 2]), "gamma": "0.5:1:2"}, modes=2, alpha=2, potential="W*x^2", grid=48,
                    domain=(-7, 7), space_order="spectral")
    data = scan.to_xarray()
    exact = np.sqrt(np.outer([4, 1, 2], [0.5, 1]))
    assert data.u.dims == ("W", "gamma", "t", "x")
    assert data.W.values.tolist() == [4, 1, 2]
    assert data.eigenvalues.values.real == pytest.approx(exact[..., None] * [1, 3], abs=1e-5)
    assert (data.u.sel(W=1, gamma=0.5)[1, ::-2].values == scan.sel(W=1, gamma=0.5).u[1, ::-2]).all()
    assert drawn(scan).collections[0].get_array().reshape(2, 3).data == pytest.approx(exact[[1, 2, 0]].T, abs=1e-5)
    assert drawn(scan, at={"gamma": 1}).lines[-1].get_ydata() == pytest.approx(3 * np.sqrt([1, 2, 4]), abs=1e-5)
    faults = {"the nearest has": {"at": {"W": 3}}, "it has": {"y": "height"}, "one of them": {"time": 0}}
    for remedy, flags in faults.items():
        with pytest.raises(fnls.Error, match=remedy):
            drawn(scan, **flags)


def test_a_map_of_stability_shows_the_critical_power():
    """A soliton of f = n^p is stable for p < 2 at any μ. None has μ > 0."""
    with pytest.raises(fnls.Error) as failure:
        fnls.run(scan="p=1,3;q=1,1.5,-1", stationary=True, alpha=2, nonlinearity="n^p", u0="sech(x)", stability=1,
                 chemical_potential="-q", grid=160, domain=(-10, 10), space_order="spectral")
    scan = failure.value.result
    assert (scan.exit_code != 0).tolist() == [[False, False, True]] * 2
    panel = drawn(scan)
    assert panel.collections[0].get_array().reshape(3, 2).tolist() == [[None, None], [1, 3], [1, 3]]
    assert [text.get_text() for text in panel.get_legend().get_texts()] == ["stable", "unstable", "failed"]
    assert np.isnan(scan.to_xarray().growth_rate.sel(q=-1)).all()


def test_runs_of_different_sizes_keep_their_own_coordinates(folder):
    options = {"u0": "sech(x)", "ts_max_steps": 2, "output": "scan.h5"}
    scan = fnls.run(scan={"grid": (8, 12)}, **options)
    data = scan.to_xarray()
    assert data.u.dims == ("grid", "t", "x_index")
    assert data.x[0, :8].values.tolist() == scan.runs[0].x.tolist()
    assert np.isnan(data.u[0, :, 8:]).all()
    os.rename("scan.h5", "old.h5")
    fnls.run(scan={"rho": 1}, overwrite=True, grid=8, **options)
    with pytest.raises(fnls.Error, match="another scan"):
        fnls.open("old.h5").runs[0]


def test_the_mean_mass_rises_at_the_rate_of_the_noise():
    """Additive noise of strength s adds s² times the number of points in a unit of time."""
    result = fnls.run(paths=12, boundary="periodic", grid=32, u0="sech(x)", rho=0, source="white()/2", ts_type="split2",
                      ts_dt=0.25, ts_max_time=2, output_interval=0, observe={"field": "u"})
    data = result.to_xarray()
    gain = data.mass_mean[-1, 0] - result.integral(result.ensemble.density.u.mean[0])
    assert abs(gain - 32 / 4 * 2) < 3 * data.mass_standard_error[-1, 0] < 5
    assert data.density_u_standard_error.dims == ("t", "x")
    assert data.observe_field_mean.dtype == complex
    assert drawn(result, y="mass").lines[0].get_ydata().tolist() == data.mass_mean[:, 0].values.tolist()
