"""Files of NumPy, SciPy, pandas and h5py give the values that went into them, or a message that names the option."""
import zipfile
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from data_files import (Case, assert_as_expected, axes, csv, deflated, edited, h5, lines, load, mat, mat7, mat73, mesh,
                        npy, npz, savetxt, table)

RANDOM = np.random.default_rng(2)
COLUMNS, DATASET = "-initial_columns", "-initial_dataset"


def noise(*shape):
    return RANDOM.normal(size=shape) + 1j * RANDOM.normal(size=shape)


def zip64(**arrays):
    def write(path):
        with mock.patch.object(zipfile, "ZIP64_LIMIT", 10):
            deflated(**arrays)(path)
    return write


def from_matlab(name):
    """SciPy ships files that MATLAB itself wrote. Those of Solaris are big-endian."""
    source = Path(scipy.io.__file__).parent / "matlab/tests/data" / (name + ".mat")
    values = scipy.io.loadmat(source)[name.split("_")[0]].squeeze()
    return Case(lambda path: path.write_bytes(source.read_bytes()), values)


def formats():
    for shape in [(37,), (5, 7), (3, 5, 4)]:
        u, v, vectors = noise(*shape), noise(*shape).real, dict(zip("xyz", axes(*shape)))
        for order in "CF":
            stored = np.asarray(u, order=order)
            yield f"npy {shape} {order}", Case(npy(stored), u)
            yield f"npz {shape} {order}", Case(npz(u=stored, v=v, **vectors), (u, v))
            yield f"deflated {shape} {order}", Case(deflated(u=stored, v=v, **vectors), (u, v))
        for name, write in dict(mat=mat, mat7=mat7, mat73=mat73, h5=h5, zip64=zip64).items():
            yield f"{name} {shape}", Case(write(psi=u, alpha=1.5, note="a run", **vectors), u, says="u = 'psi'")
    u = 30 * abs(noise(6, 5)) - 20
    for kind in ["<f2", ">f4", ">f8", "g", "<c8", ">c16", "G", "i1", ">i2", "<i4", ">i8", "u1", ">u2", "<u8", "?"]:
        stored = (u + 2j * u if np.dtype(kind).kind == "c" else abs(u) if "u" in kind else u).astype(kind)
        yield f"npy {kind}", Case(npy(stored), stored.astype(complex))
    for kind in ["f4", "c8", "i2", "u1", "i8", "?"]:
        stored = abs(u).astype(kind)
        yield f"mat {kind}", Case(mat7(u=stored), stored.astype(complex))
        yield f"h5 {kind}", Case(h5(u=stored), stored.astype(complex))
    for name in ["testcomplex_6.1_SOL2", "testcomplex_7.4_GLNX86", "test3dmatrix_6.1_SOL2", "test3dmatrix_7.1_GLNX86"]:
        yield name, from_matlab(name)
    long, wide = noise(9001), noise(61, 53)  # several windows of the reader
    yield "long deflated", Case(deflated(x=axes(9001)[0], u=long), long)
    yield "wide mat7", Case(mat7(u=wide.T), wide)
    yield "wide Fortran", Case(npy(np.asfortranarray(wide)), wide)


x, = axes(24)
u, v = noise(24), noise(24)
a, b = u.real, u.imag
# Data on another range than the box: if its coordinates are ignored, the result is wrong.
t = x[4:-3]
inner = np.r_[np.zeros(4), u[4:-3], np.zeros(3)] * (np.arange(24) < 20)
part = inner[4:-3]


def arrays():
    for name in ["x", "X", "t", "time", "tau", "z", "x_um", "xgrid", "xi", "grid/x"]:
        yield f"coordinate {name}", Case(h5(psi=part, **{name: t}), inner, says=f"x = '{name}'")
    yield "attribute", Case(h5(u=part, attributes={"x": t, "alpha": 1.5}), inner)
    yield "spacing", Case(h5(u=u, attributes={"dx": 0.1}), u, warns="dx = 0.1")
    yield "own spacing", Case(mat(u=u, dx=x[1] - x[0]), u)
    yield "nameless", Case(npz(t, part), inner)
    yield "x and y", Case(npz(x=t, y=part), inner)
    yield "x before t", Case(npz(u=part, x=t, t=2 * t), inner)
    yield "history", Case(h5(u=u, t=np.arange(50.), energy=np.ones(50)), u, says="x = the run's own")
    yield "workspace", Case(mat7(psi=u, x=x, k=2 * x, V=x**2, density=a**2, L=12, runs=[1, "a"]), u, says="not read")
    yield "amplitude", Case(npz(t=x, amplitude=u), u)
    yield "only one", Case(npz(A=u, t=x, parameters=[1, 2, 3.5]), u)
    yield "struct", Case(mat7(s={"dx": 0.1, "grid": {"x": t}, "psi": part}), inner)
    yield "group", Case(h5(**{"run/psi": part, "run/x": t, "other/x": 2 * t}), inner)
    yield "parts", Case(h5(psi_real=a, psi_imag=b, x=x), u)
    yield "u and its imaginary part", Case(h5(u=a, u_imag=b), u)
    yield "psi1, psi2", Case(npz(psi2=v, psi1=u), (u, v))
    yield "records", Case(npy(pd.DataFrame({"t": t, "A": part}).to_records()), inner)
    yield "compound", Case(h5(data=np.rec.fromarrays([t, part.real, part.imag], names="x,re,im")), inner)
    yield "npy table", Case(npy(np.c_[t, part.real, part.imag]), inner)
    yield "npy rows", Case(npy(np.array([t, part])), inner)
    yield "mat table", Case(mat(data=np.c_[t, part.real]), inner.real)
    yield "npy pairs", Case(npy(np.c_[a, b]), u)
    yield "stack", Case(npy(np.array([u, v])), COLUMNS)
    yield "stack, told", Case(npz(psi=np.array([part, 2 * part]), x=t), (inner, 2 * inner), columns="u,v")
    yield "two", Case(npz(psi=u, phi=v), "'psi'|'phi'|" + DATASET)
    yield "names with t", Case(npz(A=part, B=part, t=t, z=2 * t), inner, dataset="t,B")
    yield "two, told", Case(npz(psi=u, phi=v), (v, u), dataset="phi,psi")
    yield "roles", Case(mat(s={"p": part.real, "q": part.imag}, c=t, d=t), inner, dataset="x=c,re=s.p,im=/s/q")
    yield "power", Case(npz(t=x, power=a**2), "'power'|" + DATASET)
    yield "power, told", Case(npz(P=abs(u)**2, ph=np.angle(u)), u, dataset="power=P,phase=ph", tolerance=1e-14)
    yield "only a potential", Case(npz(x=x, V=a), DATASET)
    yield "wrong name", Case(npz(psi=u), "'phi'|'psi' (24)", dataset="phi")
    yield "wrong role", Case(npz(psi=u), DATASET + ": 'w' is no role", dataset="w=psi")
    yield "edges", Case(h5(u=u, X=np.linspace(-3, 3, 25)), "'X', has the shape (25)")
    yield "no coordinates", Case(npy(u[1:]), "(23)|-grid has 24")


def orders():
    p, q, r = axes(6, 6, 6)
    w, cube, (X, Y), (cx, cy) = noise(6, 6), noise(6, 6, 6), np.meshgrid(p, q), axes(6, 8)
    oblong = noise(6, 8)
    for name, write in dict(h5=h5, npz=npz, mat=mat, mat73=mat73).items():
        yield f"meshgrid {name}", Case(write(u=w.T, X=X, Y=Y), w, says="in the order yx")
        yield f"ndgrid {name}", Case(write(u=w, x=X.T, y=Y.T), w, says="in the order xy")
        yield f"vectors {name}", Case(write(u=w, x=p, y=q), w, warns="order=yx")
        yield f"oblong {name}", Case(write(u=oblong.T, x=cx, y=cy), oblong)
        yield f"broadcast {name}", Case(write(u=w.T, x=p[None], y=q[:, None]), w)
    yield "vectors and meshes", Case(npz(Z=w.T, x=p, y=q, X=X, Y=Y), w)
    yield "falling y", Case(npz(u=w.T[::-1], xx=X, yy=Y[::-1]), w)
    yield "scales", Case(h5(["y", "x"], u=w.T, x=p, y=q), w)
    yield "other scales", Case(h5(["s1", "s2"], u=w[1:], s1=p[1:], s2=q), w * (p > p[0])[:, None])
    yield "labels", Case(h5(labels="yx", u=w.T), w)
    yield "told", Case(npy(w.T), w, dataset="order=yx")
    yield "symmetric", Case(npy(w + w.T), w + w.T)
    yield "text matrix", Case(savetxt(oblong), oblong)
    yield "pandas matrix", Case(csv(oblong.real, index=False), oblong.real)
    yield "long table", Case(table("x y u", X.ravel(), Y.ravel(), w.real.ravel()), "is for 1D", (6, 6))
    yield "meshgrid 3D", Case(mat7(u=cube.swapaxes(0, 1), **dict(zip("XYZ", np.meshgrid(p, q, r)))), cube)
    yield "scales 3D", Case(h5("yzx", u=cube.transpose(1, 2, 0), x=p, y=q, z=r), cube)
    yield "two orders", Case(npy(cube[:, :5].swapaxes(0, 1)), "order=yxz or order=yzx", (6, 5, 6))
    yield "contradiction", Case(npz(u=w, X=X, Y=Y), "contradicts", (6, 6), dataset="order=xy")
    yield "sheared", Case(npz(u=w, X=X + Y / 9, Y=Y), "more than one dimension", (6, 6))
    yield "other names", Case(h5(u=w, xi=2 * p, eta=2 * q), DATASET + " x=NAME", (6, 6))
    yield "x for both", Case(npz(u=w, x=2 * p), DATASET + " y=NAME", (6, 6))
    yield "other names, told", Case(h5(u=w, xi=p, eta=2 * q), w, dataset="x=xi,y=none,order=xy")


def tables():
    for header in ["t Ar Ai", "t ReA ImA", "Time(ps) Real(A) Imag(A)", "x [m] Re (u) Im (u)", "s phi_re phi_im",
                   "Var1 Var2 Var3", "r Re Im", "1:x 2:re 3:im", "my initial data"]:
        yield header, Case(table(header, x, a, b), u, says="Im u = column 3")
    for header in ["t ur ui vr vi", "x re1 im1 re2 im2", "t Ar Ai Br Bi", "t ReAx ImAx ReAy ImAy",
                   "x Re(A) Im(A) Re(B) Im(B)"]:
        yield header, Case(table(header, x, a, b, v.real, v.imag), (u, v))
    yield "from 0", Case(table("x re0 im0 re1 im1", x, a, b, b, a), COLUMNS)
    for header in ["t Ax Ay", "s Ex Ey", "x u V", "Time(ps) signal idler", "t A1 A2", "x u phase"]:
        for comments in ("# ", ""):
            yield comments + header, Case(table(header, x, a, b, comments=comments), COLUMNS)
    for header in ["x power", "Time(ps) Power(W)", "t P", "t I", "t I(t)", "t P_W", "x |u|^2", "x psi**2", "x n",
                   "wavelength intensity", "time optical power", "Delay (ps) Signal (mW)", "x abs(u)",
                   "x,Probability Density", "t,Amplitude squared", "t,Amplitude (dB)", "x,u(x)^2"]:
        yield header, Case(table(header, x, a**2), COLUMNS)
    yield "root of power", Case(table("t,Field [sqrt(W)]", x, a, delimiter=","), a)
    yield "t Ax Ay, told", Case(table("t Ax Ay", x, a, b), (a, b), columns="x,u,v")
    yield "by name and number", Case(table("Ay junk t Ax", b, a, x, a), (a, b), columns="x=t,u=4,v=Ay")
    yield "skip", Case(table("", b, x, a), a, columns="skip,x,u")
    yield "x power, told", Case(table("x power", x, a**2), abs(a), columns="x,power", tolerance=1e-15)
    yield "polar, told", Case(table("", x, abs(u), np.angle(u)), u, columns="x,abs,phase", tolerance=1e-14)
    yield "decibels", Case(table("", x, -a**2), "linear scale", columns="x,power")
    yield "too few", Case(table("", x, a, b), "3 columns, but " + COLUMNS, columns="x,u")
    yield "typo", Case(table("", x, a), "'powr' is no role", columns="x,powr")
    yield "extras", Case(table("x re im density V", x, a, b, a**2, x**2), u, says="not read: column 4")
    yield "values alone", Case(savetxt(u), u)
    yield "rows", Case(savetxt((t, part.real)), inner.real)
    yield ",t,A", Case(csv({"t": t, "A": part.real}), inner.real, says="x = column 2 't'")
    yield ",t,A complex", Case(csv({"t": t, "A": part}), inner)
    yield ",s,A tabs", Case(csv({"s": t, "A": part}, sep="\t"), inner)
    yield ",A", Case(csv({"A": u}), u)
    yield "x as the index", Case(csv(pd.Series(part, t, name="A")), inner)
    yield ",0,1,2", Case(csv(np.c_[t, part.real, part.imag]), inner)
    yield "0,1,2", Case(csv(np.c_[t, part.real, part.imag], index=False), inner)
    yield "index, no header", Case(csv({"t": x, "A": a}, header=False), "count the rows|" + COLUMNS)
    yield "saved twice", Case(csv({"Unnamed: 0": range(24), "x": x, "u": u}), u)
    yield "notes", Case(csv({"note": "fine", "t": x, "A": a}), a, columns="x=t,u=A")
    yield "no values", Case(csv({"t": x, "A": np.nan}), "header names 3 columns")
    yield "phrases", Case(csv({"Zeit": x, "first signal": a, "second signal": b}, index=False), COLUMNS)
    sign = {True: "-", False: "+"}
    yield "Julia", Case(lines(lambda s, z: f"{s}\t{z.real} {sign[z.imag < 0]} {abs(z.imag)}im", x, u), u)
    yield "Mathematica", Case(lines(lambda s, z: f"{s}\t{z.real:.16e} {sign[z.imag < 0]} {abs(z.imag):.16e}*I"
                                    .replace("e", "*^"), x, u), u)


def faults():
    def flipped(data):
        return data[:len(data) // 2] + bytes([data[len(data) // 2] ^ 1]) + data[len(data) // 2 + 1:]
    big = noise(3000)
    for name, write in dict(npy=npy(big), npz=npz(u=big), deflated=deflated(u=big), mat=mat(u=big), mat7=mat7(u=big),
                            mat73=mat73(u=big)).items():
        for keep in (20, 140, -200, -1):
            yield f"{name} cut at {keep}", Case(edited(write, lambda data, n=keep: data[:n]), "cut short", (3000,))
        if name in ("npz", "deflated", "mat7"):
            yield f"{name} flipped", Case(edited(write, flipped), "corrupt", (3000,))
    huge = b"(24" + 16 * b"0" + b",), }"
    yield "huge", Case(edited(npy(u), lambda data: data.replace(b"(24,), }".ljust(len(huge)), huge)), "cut short")
    yield "pickled", Case(npy({"u": u}), "pickled")
    yield "pickle", Case(lambda path: pd.DataFrame({"u": u}).to_pickle(path), "pickle")
    yield "strings", Case(npy(np.array(["a", "b"])), "neither real nor complex")
    yield "sparse", Case(mat(u=scipy.sparse.eye(24)), "full()")
    yield "not finite", Case(npy(np.r_[a[:-1], np.inf].astype("f2")), "x-index 23")
    yield "empty", Case(npy(np.zeros((0, 3))), "shape")


def periodic():
    def wave(s):
        return np.exp(1j * np.sin(np.pi * s / 6))
    own, closed = axes(48, periodic=True)[0], np.linspace(-6, 6, 49)
    yield "both ends", Case(npz(x=closed, u=wave(closed)), wave(closed)[:-1], boundary="periodic")
    for name, s in dict(coarse=np.linspace(-6, 6, 41), shifted=np.linspace(-12, 0, 41)[:-1]).items():
        yield f"period {name}", Case(table("", s, wave(s)), wave(own), boundary="periodic", tolerance=1e-7)


def potentials():
    def case(*arguments, **keywords):
        return Case(*arguments, option="-potential_file", **keywords)

    def trap(s, r=0):
        return s**2 + s + np.cos(s) + np.sin(r / 2)
    for header in ["x V", "", "x U", "x energy", "t Potential(eV)"]:
        yield f"V: {header}", case(table(header, x, a), a, says="V = column 2")
    yield "V among columns", case(table("x psi V", x, b, a), a)
    yield "V parts", case(table("x Re V Im V", x, a, b), u)
    yield "V among arrays", case(npz(x=x, u=v, V=u), u)
    yield "V by name", case(mat(psi=v, potential=a), a)
    yield "V alone", case(npy(x), x)
    yield "V unclear", case(npz(u=u, v=v), "-potential_file|-potential_dataset")
    yield "V unclear columns", case(table("x a b", x, a, b), "-potential_columns")
    yield "V told", case(npz(u=u, v=v), v, dataset="v")
    yield "V twice", case(npz(u=u, v=v), "one too many", dataset="u,v")
    yield "V short", case(table("x V", t, t**2), "-potential_file|covers x from")
    yield "V broken", case(edited(npy(u), lambda data: data[:-9]), "-potential_file|cut short")
    for boundary in ("zero", "periodic"):
        fine = axes(301, periodic=boundary == "periodic")[0]
        ends = np.linspace(-6, 6, 121)
        for name, s in dict(closed=ends, open=ends[:-1], inner=ends[1:-1]).items():
            if (name, boundary) == ("open", "periodic"):
                continue  # one period, which goes round
            # Six points give h^6 = 1e-6 a step beyond the samples.
            yield f"V {name} {boundary}", case(npz(x=s, V=trap(s)), trap(fine), boundary=boundary, tolerance=1e-6)
    yield "V round", case(npz(x=ends[:-1], V=np.sin(np.pi * ends[:-1])), np.sin(np.pi * fine), boundary="periodic",
                          tolerance=1e-9)
    s, r = axes(119, 89)
    yield "V 2D", case(npz(y=r, x=s, V=trap(*np.meshgrid(s, r))), trap(*mesh(*axes(150, 131))), tolerance=1e-6)


CASES = [item for some in (formats, arrays, orders, tables, faults, periodic, potentials) for item in some()]
COARSE = np.linspace(-6, 6, 41)[:-1]
STEPS = Case(npz(x=COARSE, V=50. * (abs(COARSE) < 2) + 50 * (COARSE > 5.5)), "", (301,), option="-potential_file")


@pytest.fixture(scope="module", autouse=True)
def loaded(tmp_path_factory):
    load(tmp_path_factory.mktemp("files"), [STEPS, *(case for _, case in CASES)], (1, 3, 4), x.shape)


@pytest.mark.parametrize("case", [pytest.param(case, id=name) for name, case in CASES])
def test_a_file_gives_its_values_or_a_refusal(case):
    assert_as_expected(case)


def test_a_potential_does_not_ring_at_its_jumps():
    s = axes(301)[0]
    for _, values in STEPS.loaded.values():
        assert values.real.min() == 0
        assert values.real.max() == 50
        assert (values[abs(s) < 1.8] == 50).all()
        assert (values[(abs(s) > 2.1) & (s < 5.4)] == 0).all()
