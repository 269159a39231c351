"""Writing data files with the programs that users have, and loading many of them in one launch."""
import subprocess
from dataclasses import dataclass, field
from typing import Any

import h5py
import hdf5storage
import netCDF4
import numpy as np
import pandas as pd
import scipy.io
import xarray as xr

from harness import ENVIRONMENT, PROGRAM, ROOT

DOMAIN = (-6, 6, -5, 4, -3, 4)


def axes(*grid, periodic=False):
    """The points of a run in DOMAIN."""
    return [np.linspace(a, b, m + 1)[:-1] if periodic else np.linspace(a, b, m + 2)[1:-1]
            for m, a, b in zip(grid, DOMAIN[::2], DOMAIN[1::2])]


def mesh(*vectors):
    return np.meshgrid(*vectors, indexing="ij")


def opened(save):
    """Makes `save(file, ...)` into a function that gives a writer."""
    def writer(*arguments, **keywords):
        def write(path):
            with open(path, "wb") as file:
                save(file, *arguments, **keywords)
        return write
    return writer


npy, npz, deflated, savetxt = map(opened, (np.save, np.savez, np.savez_compressed, np.savetxt))
mat = opened(lambda file, **arrays: scipy.io.savemat(file, arrays))
mat7 = opened(lambda file, **arrays: scipy.io.savemat(file, arrays, do_compression=True, oned_as="column"))


def table(header, *columns, **keywords):
    return savetxt(np.column_stack(columns), header=header, **keywords)


def csv(data, **keywords):
    return lambda path: pd.DataFrame(data).to_csv(path, **keywords)


def lines(form, *columns):
    return lambda path: path.write_text("".join(form(*row) + "\n" for row in zip(*columns)))


def h5(scales=(), labels=(), attributes=(), **datasets):
    """The scales and labels go on the dimensions of the first dataset."""
    def write(path):
        with h5py.File(path, "w") as file:
            file.update(datasets)
            file.attrs.update(attributes)
            dimensions = file[next(iter(datasets))].dims
            for dimension, name in zip(dimensions, scales):
                file[name].make_scale()
                dimension.attach_scale(file[name])
            for dimension, label in zip(dimensions, labels):
                dimension.label = label
    return write


def mat73(**arrays):
    def write(path):
        with h5py.File(path, "w", userblock_size=512) as file:
            for name, array in arrays.items():
                text = isinstance(array, str)
                turned = np.ascontiguousarray(np.atleast_2d(np.uint16(list(array.encode())) if text else array).T)
                file[name] = turned.view([("real", float), ("imag", float)]) if turned.dtype == complex else turned
                file[name].attrs["MATLAB_class"] = np.bytes_("char" if text else "double")
        with open(path, "r+b") as file:
            file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    return write


def hdf5storage_mat(**variables):
    """MATLAB 7.3, by a library that knows its forms of empty arrays, text, cells and structs."""
    def write(path):
        hdf5storage.savemat(str(path), variables, appendmat=False, store_python_metadata=False)
    return write


def netcdf(variables, coordinates, **keywords):
    return lambda path: xr.Dataset(variables, coordinates).to_netcdf(path, **{"engine": "netcdf4", **keywords})


def netcdf_variable(name, x, values, kind, **attributes):
    """One variable over x, by netCDF4 itself."""
    def write(path):
        with netCDF4.Dataset(path, "w") as file:
            file.createDimension("x", len(x))
            file.createVariable("x", "f8", "x")[:] = x
            variable = file.createVariable(name, kind, "x")
            variable.setncatts(attributes)
            variable[:] = values
    return write


def xmds(*groups):
    """The layout of XMDS2. Each group is a pair of dicts: its coordinates, which are the scales of its moments."""
    def write(path):
        with h5py.File(path, "w") as file:
            for number, (coordinates, moments) in enumerate(groups, 1):
                group = file.create_group(str(number))
                group.update({**coordinates, **moments})
                for position, name in enumerate(coordinates):
                    group[name].make_scale(name)
                    for moment in moments:
                        group[moment].dims[position].attach_scale(group[name])
    return write


def amended(write, amend):
    """An HDF5 file that `amend` has then worked on."""
    def write_and_amend(path):
        write(path)
        with h5py.File(path, "r+") as file:
            amend(file)
    return write_and_amend


def edited(write, edit):
    def write_and_edit(path):
        write(path)
        path.write_bytes(edit(path.read_bytes()))
    return write_and_edit


@dataclass
class Case:
    """`result` is the field or a tuple of fields, or else text that the refusal must hold, with | between phrases."""
    write: Any
    result: Any
    grid: tuple = ()
    columns: str = ""
    dataset: str = ""
    option: str = "-initial_file"
    boundary: str = "zero"
    snapshot: Any = None
    tolerance: float = 0
    says: str = ""
    warns: str = ""
    loaded: dict = field(default_factory=dict)

    def fields(self):
        return np.array(self.result if isinstance(self.result, tuple) else [self.result])


def load(folder, cases, rank_counts, default_grid):
    """Fills `loaded` of each case: for each rank count, what was said and the values."""
    jobs = []
    for number, case in enumerate(cases):
        case.write(folder / f"{number}.data")
        grid = case.grid or (default_grid if isinstance(case.result, str) else case.fields().shape[1:])
        jobs.append("\t".join([case.option, f"{number}.data", case.columns, case.dataset, ",".join(map(str, grid)),
                               ",".join(map(str, DOMAIN[:2 * len(grid)])), case.boundary,
                               str(case.snapshot)]) + "\n")
    (folder / "jobs").write_text("".join(jobs))
    for ranks in rank_counts:
        subprocess.run([ROOT / "tools/launch.sh", str(ranks), PROGRAM.with_name("fnls-load-files"), "jobs"], cwd=folder,
                       env=ENVIRONMENT, stdin=subprocess.DEVNULL, check=True, timeout=600)
        for number, case in enumerate(cases):
            said, values = (folder / f"{number}.data.{ranks}.said").read_text(errors="replace"), None
            if not said.startswith("error"):
                records = np.concatenate([np.fromfile(folder / f"{number}.data.{ranks}.{rank}")
                                          for rank in range(ranks)]).reshape(-1, 3)
                values = records[np.argsort(records[:, 0])] @ [0, 1, 1j]
            case.loaded[ranks] = said, values


def assert_as_expected(case):
    """On every rank count, a loaded case has given its values or its refusal."""
    assert case.loaded
    for said, values in case.loaded.values():
        if isinstance(case.result, str):
            assert said.startswith("error 2: " + case.option[:8]), said
            for phrase in case.result.split("|"):
                assert phrase in said
            continue
        assert values is not None, said
        assert values.size == case.fields().size, said
        assert abs(values - case.fields().ravel()).max() <= case.tolerance, said
        banner, warning = said.split("\n")
        assert case.says in banner
        assert case.warns in warning
        assert bool(warning) == bool(case.warns), said
