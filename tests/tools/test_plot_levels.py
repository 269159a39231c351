"""fnls-plot and fnls.open on a family of linear modes."""
import fnls
import numpy as np
import pytest
from synthetic import edit, heading, packet, parts, write_run

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")

GAINS = np.linspace(0, 1.8, 7)


@pytest.fixture
def dimer(path):
    """The levels ∓sqrt(1 - g²), and one that comes down through them. The last value has lost its highest level."""
    split = np.sqrt(1 - GAINS ** 2 + 0j).conj()
    levels = np.transpose([-split, split, 4.2 - 3 * GAINS])
    levels = np.take_along_axis(levels, np.argsort(levels.real, kind="stable"), axis=1)
    levels[-1, -1] = complex(np.nan, np.nan)
    with edit(write_run(path, times=range(7), components="u", steps=None,
                        options=np.bytes_("-family_parameter g\n"))) as file:
        file["family/parameter"] = GAINS
        file["modes/eigenvalues"] = parts(levels)
        file["modes/fields/u"] = parts(np.array([[packet((63,), k) for k in range(3)]] * 7))
        file["modes/observe/twice"] = 2 * levels.real
        file["thresholds/exceptional_point"] = [[1.0, 0.0]]
    return path


def stretches(panel, label):
    """The straight pieces of a line, each as x and y at its start and at its end."""
    (points,) = [line.get_xydata() for line in panel.lines if line.get_label() == label]
    return {tuple(piece) for piece in np.hstack([points[:-1], points[1:]]).round(3) if np.isfinite(piece).all()}


def test_the_curves_pass_through_the_exceptional_point(dimer, plot):
    real, imaginary = plot(dimer, render=True).axes
    assert (real.get_xlabel(), real.get_ylabel(), imaginary.get_ylabel()) == ("$g$", r"Re $\mu$", r"Im $\mu$")
    assert {(0.9, -0.436, 1, 0), (0.9, 0.436, 1, 0)} < stretches(real, "real")
    assert stretches(imaginary, "complex") == {(1, 0, 1.2, 0.663), (1.2, 0.663, 1.5, 1.118), (1.5, 1.118, 1.8, 1.497),
                                               (1, 0, 1.2, -0.663), (1.2, -0.663, 1.5, -1.118)}
    assert [line.get_xydata().tolist() for line in real.lines if line.get_label() == "exceptional point"] == [[[1, 0]]]


def test_a_level_keeps_its_curve_through_a_crossing(dimer, plot):
    assert (1.2, 0.6, 1.5, -0.3) in stretches(plot(dimer).axes[0], "real")


def test_a_diagram_takes_formulas_of_each_mode(dimer, plot):
    (panel,) = plot(dimer, "--x", "2*g", "--y", "twice", "--legend", "all").axes
    assert (2.4, 1.2, 3, -0.6) in stretches(panel, "all")


def test_the_modes_of_one_value_are_drawn(dimer, plot, refused):
    assert heading(plot(dimer, "--snapshot", 2)).endswith("g = 0.6")
    refused([dimer, "--mode", 2], "has no mode 2 in snapshot 6")


def test_python_reads_the_levels_and_the_modes(dimer):
    result = fnls.open(dimer)
    assert result.to_xarray().eigenvalues.dims == ("t", "mode")
    np.testing.assert_array_equal(result.modes.fields.u[3, 1], packet((63,), 1))
    np.testing.assert_array_equal(result.modes.observe.twice, 2 * result.modes.eigenvalues.real)
