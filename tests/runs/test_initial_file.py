"""Data from earlier runs, from other programs and from tables."""
import h5py
import numpy as np
import pytest

from harness import Output, assert_one_error, fnls, solve

LOAD = "-initial_file data -ts_max_steps 0"
RANDOM = np.random.default_rng(1)


def noise(*shape):
    return RANDOM.normal(size=shape) + 1j * RANDOM.normal(size=shape)


def pairs(u):
    return np.stack([u.real, u.imag], -1)


def save(path, **datasets):
    with h5py.File(path, "w") as file:
        file.update(datasets)


def save_as_matlab(path, **arrays):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, array in arrays.items():
            turned = np.ascontiguousarray(np.atleast_2d(array).T)
            file[name] = turned.view([("real", float), ("imag", float)]) if array.dtype == complex else turned
            file[name].attrs["MATLAB_class"] = np.bytes_("double")


@pytest.mark.parametrize("shape, ranks", [((37,), 3), ((5, 7), 2), ((3, 4, 5), 4)])
@pytest.mark.parametrize("writer", ["h5py", "petsc", "flat", "matlab"])
def test_plain_files_come_in_bit_for_bit(tmp_path, shape, ranks, writer):
    u, v = noise(*shape), noise(*shape).real
    forms = {"h5py": (u, v), "petsc": (pairs(u)[None], pairs(v)), "flat": (pairs(u.ravel()), v.ravel())}
    if writer == "matlab":
        save_as_matlab(tmp_path / "data", u=u, v=v)
    else:
        save(tmp_path / "data", u=forms[writer][0], v=forms[writer][1])
    run = solve(tmp_path, LOAD, "-grid", ",".join(map(str, shape)), ranks=ranks)
    assert np.array_equal(run.fields(), [u, v])
    assert "interpolated" not in run.printed


@pytest.mark.parametrize("form", ["columns", "complex", "rounded x", "falling", "walls", "windows"])
def test_tables_come_in_bit_for_bit(tmp_path, form):
    x, u, v = np.linspace(-20, 20, 55), np.r_[0, noise(53), 0], np.r_[0, noise(53), 0]
    columns = np.c_[x.round(4) if form == "rounded x" else x, pairs(u), pairs(v)]
    rows = {"walls": slice(None), "falling": slice(-2, 0, -1)}.get(form, slice(1, -1))
    np.savetxt(tmp_path / "data", (np.c_[x, u, v] if form == "complex" else columns)[rows])
    if form == "windows":
        text = (tmp_path / "data").read_text().replace(" ", ";").replace(".", ",").replace("\n", "\r\n")
        (tmp_path / "data").write_bytes(("X;Re U;Im U;Re V;Im V\r\n" + text).encode("utf-16"))
    run = solve(tmp_path, LOAD, "-grid 53", ranks=2)
    assert np.array_equal(run.fields(), [u[1:-1], v[1:-1]])
    assert "interpolated" not in run.printed


def test_the_options_say_how_to_read_and_the_banner_how_it_was_read(tmp_path):
    t, u, v = np.linspace(-20, 20, 11)[1:-1], noise(9).real, noise(9, 9)
    np.savetxt(tmp_path / "data", np.c_[t, u, 2 * u], header="t Ax Ay")
    run = solve(tmp_path, LOAD, "-grid 9 -initial_columns x,v,u")
    assert np.array_equal(run.fields(), [2 * u, u])
    assert "data, read as u = column 3 'Ay', v = column 2 'Ax', x = column 1 't'\n" in run.printed
    with open(tmp_path / "data", "wb") as file:
        np.savez_compressed(file, first=v, last=2 * v)
    run = solve(tmp_path, LOAD, "-grid 9,9 -initial_dataset last,order=yx")
    assert np.array_equal(run.fields(), [2 * v.T])
    assert "in the order yx; not read: 'first'" in run.printed


def test_a_snapshot_lends_its_grid_and_can_be_kicked(tmp_path):
    fnls(tmp_path, "-grid 97 -domain -9,11 -alpha 1.2 -ts_max_steps 3 -output data")
    source = Output(tmp_path / "data")
    last = solve(tmp_path, LOAD, ranks=3)
    assert np.array_equal(last.fields(), source.fields())
    assert "was computed with -alpha" in last.printed
    kicked = solve(tmp_path, LOAD, "-alpha 1.2 -initial_snapshot 1 -kick exp(i*x) -kick_v 2")
    assert np.allclose(kicked.fields(), source.fields(1) * [np.exp(1j * source["x"]), np.full(97, 2)], atol=1e-15)
    assert "computed with" not in kicked.printed


def test_another_grid_and_box_are_interpolated_to_high_order(tmp_path):
    formula = "-u0 exp(-x^2-2*(y-0.5)^2+i*x) -ts_max_steps 0"
    fnls(tmp_path, formula, "-grid 120,140 -domain -6,6 -output data")
    target = "-grid 53,64 -domain -7,5.5,-4,9"
    expected = solve(tmp_path, formula, target).fields()
    run = solve(tmp_path, LOAD, target, ranks=3)
    assert abs(run.fields() - expected).max() < 1e-8
    assert "interpolated from 120 points" in run.printed
    assert "the mass changes by" in run.printed
    assert "warning: -initial_file" not in run.printed


def test_a_box_that_cuts_the_data_reports_the_lost_mass(tmp_path):
    x = np.linspace(-10, 10, 401)
    save(tmp_path / "data", x=x, u=np.exp(-x**2))
    printed = solve(tmp_path, LOAD, "-domain 0,10 -grid 500").printed
    assert "the mass changes by -0.51" in printed
    assert "warning: -initial_file 'data' loses 51% of the mass" in printed


def test_the_loss_of_a_faint_component_draws_a_warning(tmp_path):
    x = np.linspace(-10, 10, 401)
    save(tmp_path / "data", x=x, u=np.exp(-(x - 5)**2), v=1e-3 * np.exp(-(x + 5)**2))
    assert "loses 100% of the mass of v on" in solve(tmp_path, LOAD, "-domain 0,10 -grid 500", ranks=2).printed


def test_a_file_too_large_for_memory_is_named(tmp_path):
    with h5py.File(tmp_path / "data", "w") as file:
        file.create_dataset("u", (20000,) * 3, complex, chunks=(10,) * 3)
        file.update({name: np.linspace(-20, 20, 20000) for name in "xyz"})
    assert_one_error(fnls(tmp_path, LOAD, "-grid 16,16,16", ranks=2, code=2), "-initial_file 'data'", "20000 x 20000")


X = np.linspace(-20, 20, 802)[1:-1]
TABLE = np.c_[X, 1 / np.cosh(X), 0 * X]


@pytest.mark.parametrize("write, words", [
    (lambda path: save(path, u=noise(799)), "799"),
    (lambda path: save(path, u=noise(800), v=noise(80)), "one grid"),
    (lambda path: save(path, a=noise(800), b=noise(800)), "-initial_dataset"),
    (lambda path: save(path, u=noise(8, 800)), "shape"),
    (lambda path: save(path, u="words"), "neither real nor complex"),
    (lambda path: save(path, u=np.r_[noise(700), np.nan, noise(99)]), "x-index 700"),
    (lambda path: save(path, u=noise(800), x=X + 100), "none of its mass"),
    (lambda path: save(path, u=noise(800), x=np.sinh(X / 40)), "not evenly spaced"),
    (lambda path: (save(path, u=noise(800)), path.write_bytes(path.read_bytes()[:9000])), "cut short"),
    (lambda path: np.savetxt(path, TABLE[:790]), "cut short"),
    (lambda path: np.savetxt(path, TABLE[:420:2]), "cut short"),
    (lambda path: np.savetxt(path, np.delete(TABLE, 300, 0)), "not evenly spaced"),
    (lambda path: path.write_text("0 1 0\n1 nan 0\n2 1 0\n"), "line 2"),
])
def test_broken_data_is_refused(tmp_path, write, words):
    write(tmp_path / "data")
    assert_one_error(fnls(tmp_path, LOAD, ranks=2, code=2), "data", words)
    assert [path.name for path in tmp_path.iterdir()] == ["data"]
