"""Files in the layouts of other codes are read as those codes mean them, or are refused for their true cause."""
import bz2
import gzip
import lzma

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse

from data_files import (Case, amended, assert_as_expected, axes, deflated, edited, h5, hdf5storage_mat, lines, load,
                        mat, mat7, mat73, netcdf, netcdf_variable, npy, npz, opened, savetxt, table, xmds)
from harness import assert_one_error, fnls, solve

RANDOM = np.random.default_rng(3)
DATASET, SNAPSHOT = "-initial_dataset", "-initial_snapshot"
FORMATS = dict(h5=h5, npz=npz, deflated=deflated, mat=mat, mat7=mat7, mat73=mat73)


def noise(*shape):
    return RANDOM.normal(size=shape) + 1j * RANDOM.normal(size=shape)


def potential(*arguments, **keywords):
    return Case(*arguments, option="-potential_file", **keywords)


x, = axes(24)
t = np.linspace(0, 2, 11)
k = 2 * np.pi * np.fft.fftfreq(24, x[1] - x[0])
u, history, series = noise(24), noise(11, 24), abs(noise(11))
a = u.real
density = abs(history)**2


def what_is_no_field():
    listing = "density' (11, 24)|" + DATASET
    for name in ("norm", "width", "psireal"):
        file = xmds(({"t": t, "x": x}, {"density": density}), ({"t": t}, {name: series}))
        yield f"XMDS2 {name}", Case(file, f"{listing}|'2/{name}'")
    for name, write in FORMATS.items():
        yield f"series {name}", Case(write(xgrid=x, t=t, density=density, width=series), listing + "|'width'")
    fibre = xmds(({"z": t, "t": x}, {"density": density}), ({"z": t}, {"width": series}))
    yield "series along z", Case(fibre, listing)
    yield "complex series", Case(h5(**{"1/x": x, "1/t": t, "1/density": density, "2/t": t, "2/g": noise(11)}), listing)
    yield "norm alone", Case(npz(t=x, norm=a), "'norm' (24)|" + DATASET)
    yield "table of the norm", Case(table("t norm", x, a), "'norm'|-initial_columns")
    yield "norm, told", Case(npz(t=x, norm=a), a, dataset="norm")
    yield "beside another's density", Case(npz(x=x, density=abs(u)**2, current=a), "'current' (24)|" + DATASET)
    yield "beside its own density", Case(npz(x=x, density=a**2, phi=a), a)
    yield "beside its own evolution", Case(mat(x=x, phi=a, rho=np.c_[a**2, density.T]), a)
    yield "beside a phase", Case(npz(x=x, A=abs(u), phase=np.angle(u)), "'A' (24)|" + DATASET)
    yield "beside an evolution", Case(npz(x=x, well=a, uu=history), "'uu' (11, 24)|" + DATASET)
    yield "complex beside densities", Case(npz(x=x, t=t, A=u, density=density, width=series), u)
    yield "XMDS2 breakpoint", Case(xmds(({"x": x}, {"psiR": a, "psiI": u.imag})), u)


def wavenumbers():
    for order, values in dict(fft=k, rising=np.sort(k)).items():
        yield f"kx scale {order}", Case(h5(["kx"], psi=u, kx=values), "'kx'|wavenumbers")
        for name, write in FORMATS.items():
            yield f"kx {name} {order}", Case(write(psi=u, kx=values), "'kx'|wavenumbers")
    k_rising = np.sort(k)
    yield "kx scale beside x", Case(h5(["kx"], psi=u, kx=k_rising, x=x), "'kx'|wavenumbers")
    yield "kx label", Case(h5(labels=["kx"], psi=u), "'kx'|wavenumbers")
    yield "omega netCDF", Case(netcdf({"psi": ("omega", a)}, {"omega": k_rising}), "'omega'|frequencies")
    square, (p, q) = noise(24, 24), axes(24, 24)
    yield "ky in 2D", Case(h5(["x", "ky"], psi=square, x=x, ky=k_rising), "'ky'|wavenumbers", (24, 24))
    yield "scale, told", Case(h5(["y", "kx"], psi=square.T, kx=p, y=q), square, dataset="x=kx")
    yield "own points in the file", Case(npz(psi=u, k=k, s=x), u)
    yield "own points, told", Case(npz(psi=u, k=k), u, dataset="x=none")
    yield "psi_k", Case(npz(x=x, k=k, psi_k=u), "'psi_k' (24)|" + DATASET)
    yield "psi beside psi_k", Case(npz(x=x, k=k, psi_k=np.fft.fft(u), psi=u), u)
    cube = noise(3, 4, 5)
    yield "labels i, j, k", Case(h5(labels="ijk", u=cube), cube)
    for header in ("kx re im", "k re im", "omega Ar Ai", "Frequency(THz) re im"):
        yield header, Case(table(header, k_rising, a, u.imag), "wavenumbers or frequencies|-initial_columns")


def packed_and_missing():
    pulse = np.exp(-x**2)
    packing = {"dtype": "int16", "scale_factor": 1e-4, "_FillValue": -9999}
    for engine in ("netcdf4", "h5netcdf"):
        def file(name, values, encoding):
            return netcdf({name: ("x", values)}, {"x": x}, engine=engine, encoding={name: encoding})
        yield f"scaled {engine}", Case(file("psi", pulse, packing), pulse, tolerance=5e-5)
        shifted = {**packing, "add_offset": 10, "zlib": True}
        yield f"offset {engine}", potential(file("V", 10 + pulse, shifted), 10 + pulse, tolerance=5e-5)
        holed = np.where(np.arange(24) == 17, np.nan, pulse)
        for kind, encoding in dict(plain={"_FillValue": -9999}, packed=packing).items():
            yield f"hole {engine} {kind}", potential(file("V", holed, encoding), "missing value|-9999|x-index 17")
    scaled_x = {"x": {**packing, "scale_factor": x[1] - x[0], "add_offset": x[0]}}
    yield "scaled x", Case(netcdf({"psi": ("x", a)}, {"x": x}, encoding=scaled_x), a)
    yield "no coordinates", Case(netcdf({"A": ("points", a)}, {}), a)
    masked = np.ma.masked_where(np.arange(24) == 5, 100 * pulse)
    for kind in ("f4", "f8", "i2", "u2", "i4", "i8", "u8"):
        write = netcdf_variable("V", x, masked.astype(kind), kind)
        yield f"default fill {kind}", potential(write, "missing value|x-index 5")
    yield "missing_value", Case(netcdf_variable("u", x, masked, "f8", missing_value=-1.), "missing_value = -1")
    yield "valid_range", Case(netcdf_variable("u", x, pulse, "f8", valid_range=[0, 0.5]), "valid_range = 0, 0.5")
    yield "within its range", Case(netcdf_variable("u", x, pulse, "f8", valid_min=0, valid_max=1), pulse)
    counts = np.arange(24, dtype="u1") * 11
    yield "_Unsigned", Case(netcdf_variable("u", x, counts.view("i1"), "i1", _Unsigned="true"), counts)

    def with_attributes(values, **attributes):
        return amended(h5(u=values), lambda file: file["u"].attrs.update(attributes))
    yield "h5py scaled", Case(with_attributes(u, scale_factor=2, add_offset=1), 2 * u + 1)
    yield "h5py single", Case(with_attributes(np.float32(np.r_[a[1:], -999.9]), _FillValue=-999.9), "x-index 23")
    yield "h5py complex", Case(with_attributes(np.r_[u[1:], -9999], _FillValue=-9999 + 0j), "missing value")
    yield "scale as text", Case(with_attributes(a, scale_factor="1e-4"), "scale_factor")
    unfinished = netcdf({"psi": (("t", "x"), np.r_[history.real[:-1], [np.full(24, np.nan)]])}, {"t": t, "x": x},
                        encoding={"psi": {"_FillValue": -9999}})
    yield "a hole at another time", Case(unfinished, history[3].real, snapshot=3)
    yield "a hole at this time", Case(unfinished, "missing value", snapshot=-1)


def unwritten():
    def partly(name, values, fill, written=16, **others):
        def write(path):
            with h5py.File(path, "w") as file:
                file.update(others)
                dataset = file.create_dataset(name, values.shape, values.dtype, fillvalue=np.array(fill, values.dtype))
                dataset[:written] = values[:written]
        return write
    refusal = "missing value|HDF5's fill value|x-index 16"
    for kind in ("f8", "f4", ">f8", "g", "i2", "c8", "c16"):
        fill = np.array(-999.9).astype(kind)
        yield f"unwritten {kind}", Case(partly("psi", a.astype(kind), fill, x=x), refusal + "|-999")
    yield "unwritten potential", potential(partly("V", a, -9999), refusal)
    yield "unwritten NaN", Case(partly("psi", a, np.nan), refusal)
    yield "unwritten imaginary", Case(partly("psi", u, 9j), refusal)
    yield "a part equals the fill", Case(partly("psi", 1j * a, 9j, 24), 1j * a)
    yield "unwritten pairs", Case(partly("psi", np.c_[a, u.imag], -9999), refusal)
    yield "unwritten table", Case(partly("data", np.c_[x, a], -9999), "missing|index 16", columns="x,u")
    yield "unwritten x", Case(partly("x", x, -9999, psi=u), "'x'|missing|index 16")
    record = np.array(list(zip(x, u)), [("s", "f8"), ("psi", "c16")])
    yield "unwritten record", Case(partly("data", record, (0, -9999)), refusal,
                                   dataset="psi,x=none")
    yield "all written", Case(partly("psi", a, -9999, 24), a)
    yield "unwritten beside", Case(partly("other", a, -9999, psi=u, x=x), u)
    yield "filled with zeros", Case(partly("psi", a, 0), np.r_[a[:16], np.zeros(8)])
    yield "a written time", Case(partly("psi", history, -9999, 5), history[4], snapshot=4)
    yield "an unwritten time", Case(partly("psi", history, -9999, 5), "missing value", snapshot=5)
    counts = np.arange(232, 256).astype("u1")
    yield "netCDF's bytes", Case(netcdf_variable("u", x, counts, "u1"), counts)


def two_times_or_two_parts():
    both, two = np.c_[a, u.imag], np.array([0, 1.])
    choices = f"{DATASET} pairs=uu|{SNAPSHOT} 0 or 1"
    whole_record = np.array((both, x, two), [("uu", "f8", (24, 2)), ("x", "f8", 24), ("t", "f8", 2)])
    files = {name: write(uu=both, x=x, t=two) for name, write in FORMATS.items()}
    files.update(scales=h5(["x", "t"], uu=both, x=x, t=two), label=h5(labels=["x", "time"], uu=both),
                 attribute=h5(attributes={"times": [0, 1]}, uu=both, x=x), record=npy(whole_record),
                 netcdf=netcdf({"uu": (("x", "time"), both)}, {"x": x}), no_x=npz(uu=both, tlist=two),
                 along_z=npz(uu=both, x=x, z=two), components=netcdf({"uu": (("x", "component"), both)}, {"x": x}))
    for name, file in files.items():
        yield f"two times {name}", Case(file, SNAPSHOT if name.startswith("mat") else choices)
        yield f"two times {name}, the last", Case(file, u.imag, snapshot=1)
        yield f"two times {name}, as parts", Case(file, u, dataset="pairs=uu", says="Re u, Im u")
    file = npz(uu=both[None], x=x, t=two)
    yield "a spare dimension", Case(file, choices)
    yield "a spare dimension, a time", Case(file, "order=tx or order=xt", snapshot=-1)
    yield "a spare dimension as time", Case(file, u, snapshot=-1, dataset="order=tx")
    yield "a spare dimension, time last", Case(file, u.imag, snapshot=-1, dataset="order=xt")
    yield "two times, named", Case(files["npz"], choices, dataset="uu,order=x")
    file = h5(v=2 * both, u=both, t=two)
    yield "two times of u and v", Case(file, "pairs=u,pairs=v")
    yield "parts of u and v", Case(file, (u, 2 * u), dataset="pairs=u,pairs=v")
    yield "last time of u and v", Case(file, (u.imag, 2 * u.imag), snapshot=-1)
    yield "two potentials", potential(npz(V=both, x=x, t=two), "-potential_dataset pairs=V|save one")
    yield "parts of a potential", potential(npz(V=both, x=x, t=two), u, dataset="pairs=V")
    for plane in (noise(6, 8), noise(3, 4, 5)):
        for form, values in dict(shaped=plane, flat=plane.ravel()).items():
            file, name = npz(uu=np.stack([values.real, values.imag], -1), t=two), f"{form} {plane.ndim}D"
            yield f"two times {name}", Case(file, choices, plane.shape)
            yield f"two times {name}, the first", Case(file, plane.real, snapshot=0)
            yield f"two times {name}, as parts", Case(file, plane, dataset="pairs=uu")
    yield "parts beside other times", Case(npz(uu=both, x=x, t=t, box=two), u, dataset="uu")
    yield "parts by their label", Case(h5(labels=["x", "complex"], uu=both, t=two), u)
    film = npz(uu=np.stack([both, 2 * both]), x=x, t=two)
    yield "parts at two times", Case(film, 2 * u, snapshot=1)
    yield "parts at two times, told", Case(film, 2 * u, snapshot=1, dataset="pairs=uu")
    for name, values in dict(vector=a, complex=both + 0j, three=np.c_[both, a]).items():
        yield f"no pairs in {name}", Case(npz(uu=values), "leave out pairs=", dataset="pairs=uu")


def matlab_variables():
    def add_object(file, name):
        file[name] = np.uint32([[0xDD000000, 2, 1, 1, 1, 1] * 4])
        file[name].attrs.update(MATLAB_class=np.bytes_("string"), MATLAB_object_decode=np.int32(3))

    def add_sparse(file, name):
        matrix = scipy.sparse.csc_matrix(a[:, None])
        group = file.create_group(name)
        group.update(data=matrix.data, ir=np.uint64(matrix.indices), jc=np.uint64(matrix.indptr))
        group.attrs.update(MATLAB_class=np.bytes_("double"), MATLAB_sparse=np.uint64(24))

    def add_handle(file, name):
        file[name + "/workspace/values"] = a
        file[name].attrs.update(MATLAB_class=np.bytes_("function_handle"), MATLAB_object_decode=np.int32(1))
    for add in (add_object, add_sparse, add_handle):
        def file(name, **arrays):
            return amended(mat73(x=x, **arrays), lambda opened_file, add=add: add(opened_file, name))
        cause = "full()" if add is add_sparse else "neither real nor complex"
        yield f"{add.__name__} beside A", Case(file("psi", A=u), u)
        yield f"{add.__name__} alone", Case(file("D"), cause)
        yield f"{add.__name__} as u", Case(file("u", A=u), cause)
        yield f"{add.__name__} as V", potential(file("V"), cause)
    for name, write in dict(v7=mat7, v73=hdf5storage_mat).items():
        extras = dict(psi=np.zeros((0, 3)), note="a run", cells=np.array([a, "b"], dtype=object))
        yield f"empty beside A {name}", Case(write(A=u, x=x, **extras), u)
        yield f"empty v {name}", Case(write(u=u, v=np.zeros((0, 0))), u)
        yield f"empty u {name}", Case(write(u=np.zeros((0, 3))), "shape (0, ", (2,))
        yield f"struct {name}", Case(write(s={"psi": u, "x": x, "list": np.zeros(0)}), u)


def evolutions():
    for name, write in FORMATS.items():
        file = write(uu=history.T, x=x, tt=t)
        yield f"uu {name}", Case(file, history[5], snapshot=5, says="snapshot 5 of 11 at 'tt' = 1,")
        yield f"uu {name}, not told", Case(file, "(24, 11)|" + SNAPSHOT)
        yield f"time first {name}", Case(write(psi=history, xgrid=x, t=t), history[-1], snapshot=-1)
    file = xmds(({"t": t, "x": x}, {"psireal": history.real, "psiimag": history.imag}), ({"t": t}, {"norm": series}))
    yield "XMDS2", Case(file, history[-2], snapshot=-2)
    yield "XMDS2, not told", Case(file, SNAPSHOT)
    yield "XMDS2 as a plane", Case(file, "'t'|" + SNAPSHOT, (24, 11))
    for snapshot in (11, -12):
        yield f"snapshot {snapshot}", Case(file, "out of range|11 snapshots", snapshot=snapshot)
    yield "density", Case(xmds(({"t": t, "x": x}, {"density": density})), abs(history[2]), snapshot=2,
                          dataset="power=density", tolerance=1e-15)
    fibre = xmds(({"z": t, "t": x}, {"Ar": history.real, "Ai": history.imag}))
    yield "fibre", Case(fibre, "x=NAME", snapshot=4)
    yield "fibre, told", Case(fibre, history[4], snapshot=4, dataset="x=t")
    yield "spectra", Case(xmds(({"t": t, "kx": np.sort(k)}, {"psi": history})), "wavenumbers", snapshot=1)
    yield "spectra npz", Case(npz(psi=history, t=t, kx=k), "wavenumbers", snapshot=1)
    yield "uneven x", Case(npz(uu=history, x=x**3, t=t), "not evenly spaced", snapshot=1)
    yield "only times", Case(npz(uu=history, t=t), "-grid has 30", (30,), snapshot=1)
    yield "u0 and uu", Case(npz(u0=u, uu=history, x=x, t=t), history[1], snapshot=1)
    yield "two components", Case(npz(u=history, v=2 * history), (history[1], 2 * history[1]), snapshot=1)
    for name, write in dict(npy=npy, text=savetxt).items():
        yield f"bare {name}", Case(write(history), history[7], snapshot=7)
    pairs = np.stack([history.real, history.imag], -1)
    yield "pairs", Case(h5(psi=pairs, x=x), history[7], snapshot=7)
    yield "one time", Case(npz(psi=u[None], x=x), u, snapshot=0)
    yield "no time", Case(npz(psi=u, x=x), "no dimension for time", snapshot=0)
    yield "a table", Case(table("", x, a, u.imag), "is a table|" + SNAPSHOT, snapshot=0)

    square, times = noise(24, 24), np.linspace(0, 1, 24)
    X, T = np.meshgrid(x, times)
    yield "square", Case(npz(uu=square, x=x, t=times), "order=tx or order=xt", snapshot=3)
    yield "square, told", Case(npz(uu=square, x=x, t=times), square[:, 3], snapshot=3, dataset="order=xt")
    yield "square with scales", Case(h5(["x", "t"], uu=square, x=x, t=times), square[:, 3], snapshot=3)
    yield "square with meshes", Case(mat(uu=square, X=X, T=T), square[3], snapshot=3)
    p, q = axes(6, 8)
    film, volumes = noise(11, 6, 8), noise(3, 4, 5, 11)
    yield "2D", Case(netcdf({"psi": (("time", "y", "x"), film.real.swapaxes(1, 2))}, dict(time=t, x=p, y=q)),
                     film[9].real, snapshot=9)
    yield "2D, time last", Case(mat7(psi=film.T, x=p, y=q), film[9], snapshot=9)
    yield "3D", Case(npy(volumes), volumes[..., 9], snapshot=9)


def measured_powers():
    power = np.exp(-x**2)
    for dip in (6e-8, 3e-3):
        measured = np.r_[power[:-1], -dip] * 40
        expected = np.sqrt(np.r_[40 * power[:-1], 0])
        yield f"dip {dip}", Case(table("", x, measured), expected, columns="x,power", says="set to zero")
        yield f"dip {dip} npz", Case(npz(x=x, P=measured), expected, dataset="power=P", says="set to zero")
    yield "modulus", Case(table("", x, power - 1e-7), np.maximum(power - 1e-7, 0), columns="x,abs", says="set to zero")
    yield "truly negative", Case(table("", x, power - 0.1), "cannot be negative", columns="x,power")
    yield "all negative", Case(table("", x, -1e-9 * power), "cannot be negative", columns="x,power")


def records():
    def record(shape, *fields):
        """Each field is its entry in a dtype, and its values."""
        array = np.zeros(shape, [entry for entry, _ in fields])
        for name, (_, values) in zip(array.dtype.names, fields):
            array[name] = values
        return array
    columns = (("x", "f8"), x), (("psi", "c16"), u)
    cases = {
        "description": record(24, *columns, (("description", "S5"), "pulse"), (("shape", "S3"), "a")),
        "sub-array beside": record(24, (("rgb", "f4", (3,)), 1), *columns),
        "pairs": record(24, columns[0], (("psi", "f8", (2,)), np.c_[a, u.imag])),
        "whole arrays": record(1, (("x", "f8", (24,)), x), (("alpha", "f8"), 1.5), (("psi", ">c16", (24,)), u)),
        "nested": record(24, (("grid", [("n", "i2"), ("x", "f8")]), np.rec.fromarrays([x > 0, x])), columns[1]),
        "aligned": record(24, (("flag", "i1"), 1), *columns).astype(np.dtype(
            [("flag", "i1"), ("x", "f8"), ("psi", "c16")], align=True))}
    for name, array in cases.items():
        yield f"npy {name}", Case(npy(array), u, says="x'")
        yield f"npz {name}", Case(deflated(data=array), u, says="x'")
        yield f"h5 {name}", Case(h5(data=array), u, says="x'")
    titled = record(24, ((("it's x", "x"), "f8"), x), (("a, 'b'", "U2"), "c"), columns[1])
    yield "titles and quotes", Case(npy(titled), u)
    evolution = record(11, (("t", "f8"), t), (("psi", "c16", (24,)), history))
    for name, write in dict(npy=npy(evolution), h5=h5(data=evolution)).items():
        yield f"a record for each time {name}", Case(write, history[6], snapshot=6)
    cube = noise(3, 4, 5)
    yield "Fortran records", Case(npy(np.asfortranarray(record((3, 4), (("u", "c16", (5,)), cube)))), cube)
    yield "big-endian longdouble", Case(npy(a.astype(">g")), a)
    yield "big-endian clongdouble", Case(npz(u=u.astype(">G")), u)


def true_causes():
    for separator in ";\t |":
        for grouped in ("1.268,75", "1,268.75", "1'268.75", "12.345.678,5"):
            file = lines(lambda s, cell=grouped, gap=separator: f"{s:.2f}".replace(".", ",") + gap + cell, x)
            yield f"{grouped} after {separator!r}", Case(file, f"'{grouped}'|thousands separators")
    yield "1 268,75", Case(lines(lambda s: f"{s:.2f}\t1\u202f268,75".replace(".", ","), x), "thousands separators")
    mat4 = opened(lambda file, **arrays: scipy.io.savemat(file, arrays, format="4"))
    yield "MAT 4", Case(mat4(u=u, x=x), "version 4|-v7")
    for form in ("NETCDF3_CLASSIC", "NETCDF3_64BIT"):
        yield form, Case(netcdf({"u": ("x", a)}, {"x": x}, format=form), "netCDF 3|nccopy")
    for name, module in dict(gzip=gzip, bzip2=bz2, xz=lzma).items():
        yield name, Case(edited(h5(u=u), module.compress), "compressed with " + name)

    def compressed(method, name, values, **others):
        def write(path):
            with h5py.File(path, "w") as file:
                file.create_dataset(name, data=values, compression=method, shuffle=True)
                file.update(others)
        return write
    steps = np.repeat([1., 2, 3], 8)
    yield "deflate", Case(compressed("gzip", "u", steps), steps)
    yield "lzf u", Case(compressed("lzf", "u", steps), "compressed|lzf")
    yield "lzf psi", Case(compressed("lzf", "psi", steps, other=a), "compressed|lzf")
    yield "lzf x", Case(compressed("lzf", "x", np.arange(24.), psi=u), "compressed|lzf")
    yield "lzf beside", Case(compressed("lzf", "other", steps, psi=u), u)


CASES = [item for group in (what_is_no_field, wavenumbers, packed_and_missing, unwritten, two_times_or_two_parts,
                            matlab_variables, evolutions, measured_powers, records, true_causes) for item in group()]


@pytest.fixture(scope="module")
def loaded(tmp_path_factory):
    load(tmp_path_factory.mktemp("files"), [case for _, case in CASES], (1, 3), x.shape)


@pytest.mark.parametrize("case", [pytest.param(case, id=name) for name, case in CASES])
def test_a_file_gives_its_values_or_its_true_fault(loaded, case):
    assert_as_expected(case)
    assert not any("damaged" in said or "corrupt" in said for said, _ in case.loaded.values())


def test_a_packed_pulse_has_its_mass(tmp_path):
    s = np.linspace(-8, 8, 161)
    encoding = {"psi": {"dtype": "int16", "scale_factor": 1e-4, "_FillValue": -32768}}
    netcdf({"psi": ("x", np.exp(-s**2))}, {"x": s}, encoding=encoding)(tmp_path / "pulse.nc")
    run = solve(tmp_path, "-initial_file pulse.nc -grid 159 -domain -8,8 -ts_max_steps 1")
    assert run["diagnostics/mass"][0, 0] == pytest.approx(np.sqrt(np.pi / 2), rel=1e-4)


def test_the_program_picks_a_time_of_a_saved_evolution(tmp_path):
    mat7(uu=history.T, x=x, tt=t)(tmp_path / "saved.mat")
    options = "-initial_file saved.mat -grid 24 -domain -6,6 -ts_max_steps 0"
    assert_one_error(fnls(tmp_path, options, code=2), SNAPSHOT)
    assert np.array_equal(solve(tmp_path, options, SNAPSHOT, "4", ranks=2).fields(), [history[4]])
