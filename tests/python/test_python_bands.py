"""Bands as arrays and in pictures, and gaps behind a family."""
import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import fnls

LATTICE = {"alpha": 2, "potential": "6*sin(x)^2"}


def shaded(panel, axis):
    return [patch.get_bbox().get_points()[:, axis] for patch in panel.patches]


def test_bands_are_arrays_and_curves():
    result = fnls.run(bands=(3, 5), domain=(0, "pi"), **LATTICE)
    assert result.to_xarray().bands_eigenvalues.dims == ("path", "band")
    panel = Figure().add_subplot()
    result.plot(ax=panel)
    assert_allclose([line.get_ydata() for line in panel.lines], result.bands.eigenvalues.real.T)
    assert_allclose(shaded(panel, 1)[1:], result.bands.gaps)
    with pytest.raises(fnls.Error, match="leave out --x"):
        result.plot(ax=panel, x="mass")


def test_the_corners_of_a_path_are_named_and_complex_bands_get_two_panels():
    result = fnls.run(bands=(1, 6), domain=(0, 1, 0, 2), grid=(4, 4), potential="-0.5i")
    real, imaginary = Figure().subplots(2)
    result.plot(ax=[real, imaginary])
    assert "".join(label.get_text() for label in real.get_xticklabels()) == "ΓXSYΓS"
    assert_allclose(imaginary.lines[0].get_ydata(), -0.5)


def test_gaps_stand_behind_the_axis_that_holds_mu():
    bands = fnls.run(bands=(2, 2), domain=(0, "pi"), **LATTICE)
    family = fnls.run(stationary=True, rho=1, u0="sech(x)", chemical_potential=1, family=(1.2, 2), grid=64,
                      domain=("-2*pi", "2*pi"), boundary="periodic", **LATTICE)
    plain, across, upright = Figure().subplots(3)
    family.plot(ax=plain)
    family.plot(ax=across, others=[bands])
    bands.plot(ax=upright, others=[family], x="mass", y="-mu")
    assert across.get_xlim() == plain.get_xlim()
    assert_allclose(shaded(across, 0)[1], bands.bands.gaps[0])
    assert_allclose(shaded(upright, 1)[1], np.sort(-bands.bands.gaps[0]))
    with pytest.raises(fnls.Error, match="an axis that holds mu"):
        family.plot(ax=plain, others=[bands], x="energy")
