"""fnls-plot, on synthetic output files."""
import os
import shutil
import subprocess
import sys

import h5py
import numpy as np
import pytest
from fnls.plot import cli, pictures, sampling
from PIL import Image
from synthetic import PACKAGE, TOOLS, curves, edit, heading, image, labels, packet, panel, write_run

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")


def test_history_puts_uneven_snapshots_at_their_times(path, plot):
    figure = plot(write_run(path, times=(0, 1, 2, 2.2)), render=True)
    assert np.allclose(image(figure, "$|v|$")[1], abs(packet((63,), 1, -1)))
    assert all(part in heading(figure) for part in ("α = 1.5", "63 points", "LICD"))
    picture, axes = Image.open(path.with_suffix(".png")), panel(figure, "$|u|$")
    for t, snapshot_time in ((0.4, 0), (1.45, 1), (2.05, 2), (2.15, 2.2)):
        column, row = axes.transData.transform((3, t))
        expected = axes.images[0].to_rgba(abs(packet((63,), snapshot_time))[43], bytes=True)[:3]
        assert np.allclose(picture.getpixel((int(column), picture.height - int(row))), expected, atol=3)


def test_conserved_quantities_are_drawn_as_drift(path, plot):
    figure = plot(write_run(path))
    drift = curves(figure, "relative drift")
    assert panel(figure, "relative drift").get_yscale() == "log"
    assert drift["mass $v$"][-1] == pytest.approx(19e-12, rel=1e-3, abs=0)
    assert drift["energy"][-1] == pytest.approx(19e-10, rel=1e-3, abs=0)
    assert list(curves(figure, "iterations")["$u$"][:3]) == [7, 8, 7]
    assert "odd-even" in labels(figure)
    assert not {"relative drift", "iterations"} & labels(plot(path, "--fields-only"))


def test_odd_even_is_drawn_for_licd_only(path, plot):
    assert "odd-even" not in labels(plot(write_run(path, ts_type=np.bytes_("cn"))))


def test_other_quantities_are_drawn_as_they_are(path, plot):
    with edit(write_run(path, conserves_mass=0, conserves_energy=0)) as file:
        file["diagnostics/absorbed_mass"] = np.outer(np.linspace(0, 1, 20), [1, 0])
    figure = plot(path)
    assert "relative drift" not in labels(figure)
    assert set(curves(figure, "mass")) == {"$u$", "$v$", "absorbed $u$"}
    assert curves(figure, "energy")["energy"][0] == -5


def test_thinning_keeps_single_row_peaks(path, plot):
    with edit(write_run(path, components="u", steps=1_000_003)) as file:
        file["diagnostics/iterations"][654_321] = 99
        file["diagnostics/iterations"][123_457] = 1
        file["diagnostics/energy"][777_777] = -10
        file["diagnostics/energy"][777_778] = np.nan
    figure = plot(path)
    times, counts = panel(figure, "iterations").lines[0].get_data()
    assert len(counts) < 1600
    assert (counts.min(), counts.max()) == (1, 99)
    assert times[counts.argmax()] == pytest.approx(2 * 654_322 / 1_000_003)
    assert times[-1] == 2
    assert np.nanmax(curves(figure, "relative drift")["energy"]) == 1


@pytest.mark.parametrize("words, t", [((), 2), (("--time", 0.8), 1), (("--snapshot", 0), 0), (("--snapshot", -2), 1)])
def test_2d_density_of_the_chosen_snapshot(path, plot, words, t):
    figure = plot(write_run(path, (31, 15), components="u"), *words)
    assert np.allclose(image(figure, "density $|u|^2$"), abs(packet((31, 15), t).T) ** 2)
    assert heading(figure).endswith(f"t = {t}")


def test_phase_is_cyclic_and_fades(path, plot):
    with edit(write_run(path, (4, 1), times=(0,), components="u", steps=0)) as file:
        file["u"][0, :, 0] = [[-1, 1e-9], [-1, -1e-9], [1, 0], [1e-4, 0]]
    below_cut, above_cut, opposite, faint = image(plot(path), "phase of $u$")[0] / 255
    assert np.allclose(below_cut, above_cut, atol=0.1)
    assert not np.allclose(below_cut, opposite, atol=0.3)
    assert np.allclose(faint, 1, atol=1e-3)


def test_3d_planes(path, plot):
    grid = (15, 7, 31)
    density = abs(packet(grid, 2)) ** 2
    write_run(path, grid, components="u")
    assert np.allclose(image(plot(path), "$x = 0$"), density[7].T)
    with edit(path) as file:
        file["diagnostics/centre_of_mass"] = np.linspace([[-1, 0, 0]], [[3, 0, 0]], 20)
    assert np.allclose(image(plot(path), "$x = 3$"), density[10].T)
    figure = plot(path, "--slice", "-1,2.2,-8")
    assert np.allclose(image(figure, "$y = 2$"), density[:, 4].T)
    assert np.allclose(image(figure, "$z = -7.5$"), density[:, :, 0].T)


def test_ground_state(path, plot):
    with edit(write_run(path, times=(0,), steps=None)) as file:
        file["ground_state/chemical_potential"] = [-0.25, 0.5]
        file["ground_state/mass"] = [1.0, 2.0]
        file["ground_state/energy"] = 1.125
    figure = plot(path)
    assert "μ = (−0.25, 0.5),  mass = (1, 2),  energy = 1.125" in heading(figure)
    assert np.allclose(curves(figure, "$v$")["$|v|$"], abs(packet((63,), 0, -1)))


def test_planes_pass_through_a_ground_state(path, plot):
    with edit(write_run(path, (15, 7, 31), times=(2,), components="u", steps=None)) as file:
        file["ground_state/energy"] = 1.0
    assert image(plot(path), "$x = 3$").max() == pytest.approx(9)


@pytest.mark.parametrize("grid, snapshots, most", [((2_000_000,), 100, 100 * 1500), ((50,), 4000, 1500 * 50),
                                                   ((6000, 100), 100, 1500 * 100), ((300,) * 3, 5, 3 * 300 ** 2)])
def test_reads_only_what_it_draws(path, plot, reads, grid, snapshots, most):
    plot(write_run(path, grid, range(snapshots), "u", filled=False), "--fields-only")
    assert 0 < reads["/u"] <= 2 * most
    assert reads["/x"] == 2


def test_strided_points_keep_their_coordinates(path, plot):
    x, modulus = panel(plot(write_run(path, (10_007,)), "--time", 1), "$u$").lines[0].get_data()
    assert 1000 < len(x) <= 1500
    assert np.allclose(modulus, 2 * np.exp(-(x - 1) ** 2 / 4))


def test_spread_is_bounded_and_keeps_both_ends():
    for count in range(1, 400):
        chosen = sampling.spread(count, 60)
        assert len(chosen) <= 60
        assert (chosen[0], chosen[-1]) == (0, count - 1)
        assert chosen == sorted(set(chosen))


@pytest.mark.parametrize("grid", [(63,), (15, 15)])
def test_animation_has_bounded_frames_and_a_fixed_scale(path, monkeypatch, grid):
    monkeypatch.setattr(pictures, "MAX_FRAMES", 3)
    write_run(path, grid, np.linspace(0, 2, 9), "u")
    assert cli.main([str(path), "--animate", "--fields-only"]) == 0
    gif = Image.open(path.with_suffix(".gif"))
    first = np.array(gif.convert("RGB"))
    gif.seek(2)
    changed = (first != np.array(gif.convert("RGB"))).any(axis=2)[gif.height // 8:]
    assert gif.n_frames == 3
    assert changed.any()
    # The tick labels that give the scale: left of the profile, or right of the density's colour bar.
    left, right = (0, 0.06) if len(grid) == 1 else (0.43, 0.5)
    assert not changed[:, int(left * gif.width):int(right * gif.width)].any()


@pytest.mark.parametrize("grid, times, steps", [((63,), (0,), 0), ((63,), (0, 1), 1), ((9, 9), (0, 1), 3),
                                                ((5, 5, 5), (0,), 3)])
def test_failed_run(path, plot, grid, times, steps):
    with edit(write_run(path, grid, times, "u", steps)) as file:
        file["u"][-1] = np.nan
        file["u"][-1, 0], file["u"][-1, 1] = np.inf, 1e300
        if steps:
            file["diagnostics/mass"][-1], file["diagnostics/energy"][-1] = np.inf, np.nan
    assert "not finite" in heading(plot(path, render=True))


def test_run_killed_between_two_writes(path, plot):
    with edit(write_run(path)) as file:
        for name in ("v", "diagnostics/mass"):
            file[name] = file.pop(name)[:-1]
    figure = plot(path)
    assert len(image(figure, "$|u|$")) == 2
    assert len(curves(figure, "relative drift")["mass $u$"]) == 19


def test_bad_files(path, refused):
    refused([path], "No such file")
    refused([path.parent], "directory")
    path.write_text("-alpha 1.5\n")
    refused([path], "not an HDF5 file")
    h5py.File(path, "w").close()
    refused([path], "not an fnls output file")
    refused([write_run(path, kind=np.bytes_("checkpoint"))], "is a checkpoint")
    refused([write_run(path, format_version=2)], "has format 2")
    refused([write_run(path, times=())], "no snapshot")
    refused([write_run(path, components="")], "no array /u")
    path.write_bytes(write_run(path).read_bytes()[:5000])
    refused([path], "cut short")
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize("grid, words, phrase", [
    ((5,), "--time nan", "not a finite number"), ((5,), "--time 3", "covers t = 0 to 0"),
    ((5,), "--snapshot 1", "snapshots 0 to 0"), ((5,), "--snapshot 0.5", "--snapshot"),
    ((5,), "--time 0 --animate", "not allowed with"), ((5,), "--animate", "two or more"), ((5,), "--anim", "--anim"),
    ((5,), "--slice 0,0,0", "is 1D"), ((5, 5, 5), "--slice 0,0", "three numbers"),
    ((5, 5, 5), "--slice 0,9,0", "y = 9 is outside")])
def test_bad_flags(path, refused, grid, words, phrase):
    refused([write_run(path, grid, times=(0,)), *words.split()], phrase)


def test_bad_outputs(path, refused):
    folder = write_run(path, components="u", steps=0).parent
    refused([path, "-o", folder / "run.jpg"], "end its name with .png")
    refused([path, "-o", folder], "is a folder", 4)
    refused([path, "-o", folder / "absent/run.png"], "no folder", 4)
    (folder / "dangling.png").symlink_to(folder / "absent/run.png")
    refused([path, "-o", folder / "dangling.png"], "cannot write", 4)


def test_never_overwrites_its_input(path, refused):
    content = write_run(path).read_bytes()
    os.link(path, path.with_suffix(".png"))
    for words in ([path], [path, "-o", path], [path.with_suffix(".png")]):
        refused(words, "would overwrite the input")
    assert path.read_bytes() == content


def test_installed_launcher_finds_python_and_package(path, tmp_path):
    prefix = tmp_path / "prefix"
    shutil.copytree(PACKAGE, prefix / "lib/python3/dist-packages/fnls", ignore=shutil.ignore_patterns("__pycache__"))
    (prefix / "bin").mkdir()
    (tmp_path / "link").symlink_to(shutil.copy(TOOLS / "fnls-plot", prefix / "bin"))
    write_run(path)

    def launch(python):  # -S hides the installed packages from the first interpreter
        return subprocess.run([sys.executable, "-S", "link", "run.h5"], cwd=tmp_path, capture_output=True, text=True,
                              env={"FNLS_PYTHON": python, "HOME": os.path.expanduser("~"), "PATH": os.defpath})
    done = launch(sys.executable)
    assert (done.returncode, done.stdout) == (0, "run.png\n")
    assert Image.open(tmp_path / "run.png").format == "PNG"
    assert (tmp_path / "run.png").stat().st_size < 250_000
    assert not list(prefix.rglob("__pycache__"))
    failed = launch(str(tmp_path / "absent"))
    assert failed.returncode == 1
    assert failed.stderr.count("\n") == 1
    assert "FNLS_PYTHON" in failed.stderr
