"""fnls-plot on many components, wavenumbers, further diagnostics, shapes, families, stability and modes."""
import fnls
import numpy as np
import pytest
from fnls.plot import cli, pictures
from PIL import Image
from synthetic import curves, drawn, edit, heading, image, labels, line_of, packet, panel, parts, points, write_run

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")

SIXTEEN = ["u", "v", *(f"u{k}" for k in range(3, 17))]
SPECTRUM = r"$|\hat u|^2$"


def options(*lines):
    return np.bytes_("\n".join(lines) + "\n")


def brightest(axes):
    values, (left, right, low, high) = axes.images[0].get_array(), axes.images[0].get_extent()
    row, column = np.unravel_index(values.argmax(), values.shape)
    return left + (column + 0.5) * (right - left) / values.shape[1], low + (row + 0.5) * (high - low) / len(values)


def write_family(path, grid=(63,)):
    """Four states: stable, stable, unstable with a real pair and a quartet, and not examined."""
    with edit(write_run(path, grid, range(4), steps=None)) as file:
        file["family/chemical_potential"] = np.outer([-1, -2, -3, -4], [1.0, 1])
        file["family/mass"] = [[1.0, 1], [2, 1], [3, 2], [2, 2]]
        file["family/energy"] = [-1.0, -3, -6, -5]
        file["stability/growth_rate"] = [0, 0, 0.5]
        file["stability/eigenvalues"] = parts([[1j, 2j, 3j], [1j, 2j, complex(np.nan, np.nan)], [0.5, 0.25 + 1j, 2j]])
        for name, size in (("u", 1), ("v", 3)):
            file["stability/modes/" + name] = parts(
                [[[size * packet(grid, state + mode + half / 2) for half in (0, 1)] for mode in range(3)]
                 for state in range(3)])
    return path


def write_verdicts(path, verdicts, growth_rates, family=True):
    """States at μ = -1, -2, ... with the masses 1, 2, ... An unknown one has no eigenvalues."""
    count = len(growth_rates)
    with edit(write_run(path, times=range(count), components="u", steps=None)) as file:
        masses = np.arange(1., count + 1)
        if family:
            file.update({"family/chemical_potential": -masses[:, None], "family/mass": masses[:, None]})
        else:
            file.update({"ground_state/chemical_potential": -masses, "ground_state/mass": masses})
        file["stability/growth_rate"] = np.array(growth_rates, float)
        file["stability/eigenvalues"] = parts([[complex(rate, rate + 1)] for rate in growth_rates])
        if verdicts is not None:
            file["stability/verdict"] = np.array(verdicts, float)
    return path


def write_modes(path, levels, grid=(63,)):
    with edit(write_run(path, grid, range(len(levels)), "u", steps=None)) as file:
        file["modes/eigenvalues"] = parts(levels)
    return path


@pytest.mark.parametrize("grid, label", [((63,), "$|u_{16}|$"), ((15, 7), "density $|u_{16}|^2$")])
def test_sixteen_components(path, plot, grid, label):
    with edit(write_run(path, grid, components=SIXTEEN, alpha=np.linspace(1, 2, 16))) as file:
        file["u16"][...] *= 3
    figure = plot(path)
    expected = 3 * abs(packet(grid, 2, -1))
    assert np.allclose(image(figure, label)[-1], expected if len(grid) == 1 else expected[:, -1] ** 2)
    assert "α = 1 to 2" in heading(figure)
    assert len({line.get_color() for line in panel(figure, "iterations").lines[:16]}) == 16
    assert sorted(len(axes.get_legend().texts) for axes in figure.axes if axes.get_legend()) == [2, 16]


def test_title_shows_only_terms_in_force(path, plot):
    assert "α = (1.4, 1.8)" in heading(plot(write_run(path, alpha=[1.4, 1.8], steps=None)))
    text = heading(plot(write_run(path, steps=None, rho=-2.0, options=options(
        "-alpha 1.5", "-rho -2", "-dispersion k^4;k^2", '-nonlinearity "n - n^2"'))))
    assert "K = k^4;k^2,  f = n - n^2" in text
    assert "α" not in text
    assert "ρ" not in text


def test_coupling_conserves_the_total_mass_only(path, plot):
    angle = np.linspace(0, 1.5, 20)
    with edit(write_run(path, options=options("-coupling 1"))) as file:
        file["diagnostics/mass"][...] = np.stack([np.cos(angle) ** 2, np.sin(angle) ** 2 + 1e-9 * angle], axis=1)
    figure = plot(path)
    drift = curves(figure, "relative drift")
    assert set(drift) == {"total mass", "energy"}
    assert drift["total mass"][-1] == pytest.approx(1.5e-9, rel=1e-3, abs=0)
    assert np.allclose(curves(figure, "mass")["$u$"], np.cos(angle) ** 2)


@pytest.mark.parametrize("grid", [(7, 7), (5, 5, 5)])
def test_energy_parts_angular_momentum_and_integrals(path, plot, grid):
    row = np.arange(20.0)
    with edit(write_run(path, grid)) as file:
        for name, factor in (("kinetic", 1), ("potential", 0), ("nonlinear", -2), ("rotation", 3)):
            file[f"diagnostics/{name}_energy"] = factor * row
        file["diagnostics/angular_momentum"] = np.multiply.outer(row, [1, 2] if len(grid) == 2 else [[0, 1, 2]] * 2)
        file["observe/left_half"], file["observe/overlap"] = 5 * row, parts((1 - 2j) * row)
    figure = plot(path)

    def ends(label):
        return {name: values[-1] for name, values in curves(figure, label).items() if not name.startswith("_")}
    assert ends("energy") == pytest.approx({"total": -5, "kinetic": 19, "nonlinear": -38, "rotation": 57})
    assert ends("angular momentum") == ({"$u$": 19, "$v$": 38} if len(grid) == 2 else
                                        {"$L_x$": 0, "$L_y$": 38, "$L_z$": 76})
    assert list(ends("left_half").values()) == [95]
    assert ends("overlap") == {"real part": 19, "imaginary part": -38}


@pytest.mark.parametrize("attributes", [{}, {"boundary": np.bytes_("periodic")}])
def test_spectrum_of_a_gaussian(path, plot, attributes):
    """exp(-(x - a)²/4 + ix) has the transform √2 exp(-(k - 1)²), up to a phase."""
    write_run(path, (255,), (0, 0.5), "u", None, **attributes)
    k, density = panel(plot(path, "--spectrum", "--snapshot", 1), SPECTRUM).lines[0].get_data()
    assert np.allclose(density, 2 * 1.5 ** 2 * np.exp(-2 * (k - 1) ** 2), atol=1e-6)
    assert 4 < k[-1] < 6
    assert np.array_equal(image(plot(path, "--spectrum"), SPECTRUM)[1], density)


def test_spectrum_keeps_a_single_line_of_a_large_grid(path, plot):
    size = 20_000
    with edit(write_run(path, (size,), (0,), "u", None, boundary=np.bytes_("periodic"))) as file:
        file["x"][...] = x = 2 * np.pi * np.arange(size) / size
        file["u"][0] = parts(np.exp(-7001j * x))
    k, density = panel(plot(path, "--spectrum"), SPECTRUM).lines[0].get_data()
    assert len(k) <= 1500
    assert abs(k[density.argmax()] + 7001) < k[1] - k[0]
    assert density.max() == pytest.approx(2 * np.pi)


@pytest.mark.parametrize("grid", [(47, 31), (31, 23, 27)])
def test_spectrum_finds_the_wave_vector(path, plot, refused, grid):
    wave = (1, -2, 1.5)
    with edit(write_run(path, grid, (0.5,), "u", None)) as file:
        _, *others = np.meshgrid(*map(points, grid), indexing="ij", sparse=True)
        file["u"][0] = parts(packet(grid, 0.5) * np.exp(1j * sum(k * y for k, y in zip(wave[1:], others))))
    planes = [axes for axes in plot(path, "--spectrum").axes if axes.images]
    assert np.allclose([brightest(axes) for axes in planes], [(1, -2), (1, 1.5), (-2, 1.5)][:len(planes)], atol=0.11)
    assert planes[0].images[0].get_array().max() == pytest.approx(1.5 ** 2 * 2 ** len(grid), rel=0.03)
    if len(grid) == 3:
        assert image(plot(path, "--spectrum", "--slice", "1,-2,0"), "$k_z = 0$").max() == pytest.approx(
            18 * np.exp(-4.5), rel=0.03)
        refused([path, "--spectrum", "--slice", "7,0,0"], "beyond the grid's largest wavenumber")


@pytest.mark.parametrize("write, words", [(lambda path: write_run(path, (15, 15), components="u"), "--spectrum"),
                                          (write_family, "--fields-only")])
def test_animations(path, monkeypatch, write, words):
    monkeypatch.setattr(pictures, "MAX_FRAMES", 2)
    assert cli.main([str(write(path)), "--animate", words]) == 0
    assert Image.open(path.with_suffix(".gif")).n_frames == 2  # equal frames would have been merged


def test_the_outside_of_a_shape_is_blank(path, plot):
    x, y = np.meshgrid(points(31), points(15), indexing="ij")
    with edit(write_run(path, (31, 15), components="u", steps=None)) as file:
        file["inside"] = ((x < 5) & (y > -3)).astype(np.uint8)
    figure = plot(path, render=True)
    picture = Image.open(path.with_suffix(".png"))

    def is_white(*point):
        column, row = panel(figure, "density $|u|^2$").transData.transform(point)
        return picture.getpixel((int(column), picture.height - int(row))) == (255, 255, 255)
    assert [is_white(*point) for point in ((6, 5), (-6, -5), (-6, 5), (4, -1))] == [True, True, False, False]
    assert "not finite" not in heading(figure)
    with edit(write_run(path, steps=None)) as file:
        file["inside"] = (points(63) > 1).astype(np.uint8)
    assert drawn(panel(plot(path, "--time", 1), "$u$").lines[0])[0, 0] == 1.25


def test_family_with_its_stability(path, plot):
    figure = plot(write_family(path), "--snapshot", 2)
    mass = panel(figure, "total mass")
    assert {tuple(xy) for xy in drawn(line_of(mass, "stable"))} == {(-1, 2), (-1.5, 2.5), (-2, 3), (-2.5, 4)}
    assert drawn(line_of(mass, "unstable")).tolist() == [[-2.5, 4], [-3, 5], [-3.5, 4.5]]
    assert drawn(line_of(mass, "not known"))[-1].tolist() == [-4, 4]
    assert drawn(mass.lines[-1]).tolist() == [[-3, 5]]
    neutral, growing = ({complex(*xy) for xy in drawn(line)} for line in panel(figure, "Im λ").lines[-2:])
    assert neutral == {2j, -2j}
    assert growing == {0.5, -0.5, 0.25 + 1j, 0.25 - 1j, -0.25 + 1j, -0.25 - 1j}
    assert "state 2,  μ = −3,  mass = (3, 2),  energy = −6,  growth rate 0.5" in heading(figure)
    figure = plot(path)
    assert "total mass" in labels(figure)
    assert "not known" in heading(figure)
    with edit(path) as file:
        del file["stability"]
    assert {"total mass", "energy"} <= labels(plot(path))


@pytest.mark.parametrize("verdicts, growth, words", [
    ([0], np.nan, "stability not known"), ([1], 0, "stable"), ([2], 0, "critical"), ([3], 0.5, "growth rate 0.5"),
    ([5], 0.1, "grid mode, growth rate 0.1"),
    ([4], 1e-5, "marginal, growth rate 1e-05"), ([0], 0, "stability not known"), ([], 0, "stability not known"),
    (None, 0, "stable"), (None, np.nan, "stability not known")])
def test_the_title_gives_the_verdict(path, plot, verdicts, growth, words):
    figure = plot(write_verdicts(path, verdicts, [growth], family=False))
    assert heading(figure).split(",  ")[-1] == words


def test_each_verdict_has_its_own_line(path, plot):
    """The first two states are those that version 1.1 stored before a restart."""
    figure = plot(write_verdicts(path, [0, 0, 0, 1, 2, 3, 4], [0, 0.5, np.nan, 0, 0, 0.5, 1e-5]), render=True)
    lines = panel(figure, "mass").lines[:-1]
    states = {line.get_label(): {mass for mass in drawn(line)[:, 1] if mass % 1 == 0} for line in lines}
    assert states == {"not known": {1, 3}, "stable": {4}, "critical": {5}, "unstable": {2, 6}, "marginal": {7}}
    assert len({line.get_color() for line in lines}) == 5
    assert not {-1, -3} & set(drawn(line_of(panel(figure, "growth rate"), "not known"))[:, 0])


def test_python_hands_on_the_verdicts(path):
    result = fnls.open(write_verdicts(path, [0, 2, 4], [np.nan, 0, 1e-5]))
    assert result.stability.verdict.tolist() == [0, 2, 4]
    assert np.isnan(result.stability.growth_rate[0])
    assert result.to_xarray().verdict.values.tolist() == [0, 2, 4]


def test_perturbations(path, plot, refused):
    figure = plot(write_family(path), "--snapshot", 2, "--mode", 1)
    assert np.allclose(curves(figure, "$b_{v}$")["$|b_{v}|$"], 3 * abs(packet((63,), 3.5)))
    assert "λ = 0.25 + 1i" in heading(figure)
    refused([path, "--snapshot", 1, "--mode", 2], "not found for state 1")
    refused([path, "--mode", 0], "not found for state 3")
    refused([path, "--mode", 3], "modes 0 to 2")
    refused([write_run(path), "--mode", 0], "holds no modes")


def test_linear_modes(path, plot, refused):
    figure = plot(write_modes(path, [1, 2.5, 4]))
    assert np.allclose(curves(figure, "$u^{(1)}$,  μ = 2.5")["$|u^{(1)}|$"], abs(packet((63,), 1)))
    assert drawn(panel(figure, "μ").lines[0]).tolist() == [[0, 1], [1, 2.5], [2, 4]]
    figure = plot(write_modes(path, [-1 - 2j, -1 + 2j], (9, 7)), "--mode", 0)
    assert drawn(panel(figure, "Im μ").lines[0]).tolist() == [[-1, -2], [-1, 2]]
    assert "μ = −1 − 2i" in heading(figure)
    assert np.allclose(image(figure, "density $|u|^2$"), abs(packet((9, 7), 0).T) ** 2)
    refused([path, "--mode", 2], "modes 0 to 1")
