"""Output files open in other programs, and hold any name, any length of options and any number of snapshots."""
import os
import re
from xml.etree import ElementTree

import netCDF4
import numpy as np
import pytest
import xarray as xr

from harness import Output, assert_one_error, fnls, solve

TRAP = "-alpha 2 -grid 16 -domain -5,5 -potential x^2 -u0 exp(-x^2)"
KINDS = {
    "in time": "-grid 4 -ts_max_steps 2 -observe a=u;b=n -spectra none -error_check",
    "no steps": "-grid 2 -ts_max_steps 0",
    "2D with a shape": "-grid 6,6 -domain -3,3 -shape r-2.5 -ts_max_steps 2",
    "3D": "-grid 3,3,3 -u0 exp(-r^2);1;x -ts_max_steps 3",
    "ground state": f"{TRAP} -ground_state -mass 1",
    "family": f"{TRAP} -stationary -mass 1 -family 1.2,2 -stability 2 -observe a=u",
    "modes": f"{TRAP} -modes 2",
}


def groups_of(group):
    yield group
    for inner in group.groups.values():
        yield from groups_of(inner)


def assert_opens_as_netcdf(path):
    stored = Output(path)
    with netCDF4.Dataset(path) as file:
        groups = [group.path for group in groups_of(file)]
        assert np.array_equal(file["u"][:], stored["u"])
    seen = {}
    for group in groups:
        with xr.open_dataset(path, group=group) as data:
            for name, variable in data.variables.items():
                assert len(set(variable.dims)) == variable.ndim
                seen[f"{group}/{name}".lstrip("/")] = variable.values
    assert seen.keys() == stored.keys()
    for name, values in stored.items():
        np.testing.assert_array_equal(seen[name], values, name)
    for engine in ("netcdf4", "h5netcdf"):
        with xr.open_dataset(path, engine=engine) as data:
            assert data.u.dims == ("t", *"xyz"[:data.u.ndim - 2], "part")
            assert np.array_equal(data.u.isel(t=-1).sel(part=1), stored.fields()[0].imag)


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_output_opens_in_netcdf4_and_xarray(tmp_path, kind):
    fnls(tmp_path, KINDS[kind], ranks=3 if kind == "2D with a shape" else 1)
    assert_opens_as_netcdf(tmp_path / "fnls.h5")


@pytest.mark.parametrize("name", ["a]]>b", "<a> & 'b' \"c\"", "ψ ü 😀"])
def test_a_name_stays_text_in_the_xdmf_file(tmp_path, name):
    fnls(tmp_path, "-grid 3,4 -ts_max_steps 0", ["-output", name + ".h5"])
    assert ElementTree.parse(tmp_path / (name + ".xmf")).find(".//Geometry/DataItem").text == name + ".h5:/mesh"


@pytest.mark.parametrize("name", ["a\x01b", "a\x1bb", "a\tb", "a\uffffb", os.fsdecode(b"Schr\xf6dinger")])
def test_a_name_that_xml_cannot_hold_is_refused_before_any_work(tmp_path, name):
    printed = fnls(tmp_path, "-grid 3,4 -ground_state -mass 1", ["-output", name + ".h5"], code=2)
    assert_one_error(printed, "-output", "XDMF")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("option, prefix", [("-output", ""), ("-checkpoint", ""), ("-initial_file", ""),
                                            ("-fft_wisdom", ""), ("-log_view", ":")])
def test_a_line_break_in_a_path_never_leads_to_another_file(tmp_path, option, prefix):
    (tmp_path / "a b").write_text("precious")
    assert_one_error(fnls(tmp_path, "-grid 4 -overwrite", [option, prefix + "a\nb"], code=2), option, "line break")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a b": "precious"}


def test_a_formula_may_span_lines(tmp_path):
    run = solve(tmp_path, "-grid 4 -ts_max_steps 0", ["-u0", "1\n+x\r\n+1"])
    assert np.allclose(run.fields(), 2 + run["x"])


SHORT = ["-potential", "x^2+1", "-u0", "exp(-x^2)"]
LONG = [*SHORT, "-observe", ";".join(f"a{k}=n" + " " * 7000 + "*2" for k in range(12))]


def test_long_options_reach_the_result_and_a_restart(tmp_path):
    problem = "-grid 16 -domain -5,5 -fft_plan estimate"
    unbroken = solve(tmp_path, problem, SHORT, "-ts_max_steps 4")
    solve(tmp_path, problem, LONG, "-ts_max_steps 2 -checkpoint_interval 2", ranks=2)
    fnls(tmp_path, "-restart fnls.checkpoint.h5 -ts_max_steps 4")
    resumed = Output(tmp_path / "fnls.h5")
    assert np.allclose(resumed.fields(), unbroken.fields(), rtol=0, atol=1e-9)
    assert LONG[-1] in resumed.attrs["options"].decode()
    assert_opens_as_netcdf(tmp_path / "fnls.h5")


def test_long_options_reach_a_ground_state(tmp_path):
    state = solve(tmp_path, "-grid 32 -domain -6,6 -alpha 2 -rho 0 -space_order spectral -ground_state -mass 1", LONG)
    assert state["ground_state/chemical_potential"] == pytest.approx([2], abs=1e-8)


@pytest.mark.skipif("ASAN_OPTIONS" in os.environ, reason="the sanitizer holds on to freed memory")
def test_memory_does_not_grow_with_the_snapshots(tmp_path):
    def peak_megabytes(steps):
        printed = fnls(tmp_path, "-overwrite -grid 8,8 -ts_type split4 -output_interval 1 -ts_max_steps", [steps])
        return int(re.search(r"peak memory (\d+) MB", printed)[1])
    assert peak_megabytes(3000) - peak_megabytes(300) <= 5


TERMS = ["-alpha", "1.3;1.7", "-nonlinearity", "n-0.1*n^2", "-coupling", "0.2", "-potential", "0.1*x^2",
         "-absorb_width", "2", "-space_order", "4"]
STEPS = "-ts_max_steps 3 -ts_type cn -fft_plan estimate"


def test_an_earlier_run_lends_its_equation(tmp_path):
    np.savez(tmp_path / "well.npz", other=np.ones(31), well=np.cos(np.arange(31)))
    terms = [*TERMS, "-potential_file", "well.npz", "-potential_dataset", "well"]
    fnls(tmp_path, "-grid 31 -domain -8,8 -output first.h5", terms, STEPS)
    by_hand = solve(tmp_path, "-initial_file first.h5", terms, STEPS)
    carried = solve(tmp_path, "-initial_file first.h5 -initial_equation", STEPS, ranks=2)
    assert abs(carried.fields() - by_hand.fields()).max() < 1e-9
    assert "computed with" not in carried.printed
    assert "no use of" not in carried.printed
    assert "-initial_equation" in solve(tmp_path, "-initial_file first.h5", STEPS).printed

    changed = solve(tmp_path, "-initial_file first.h5 -initial_equation -potential x -coupling 0.5", STEPS)
    by_hand = solve(tmp_path, "-initial_file first.h5", TERMS, "-potential x -coupling 0.5", STEPS)
    assert np.array_equal(changed.fields(), by_hand.fields())
    assert "computed with" not in changed.printed


@pytest.mark.parametrize("options", ["", "-initial_file data.npy"])
def test_only_an_output_file_has_an_equation_to_lend(tmp_path, options):
    np.save(tmp_path / "data.npy", np.ones(8))
    assert_one_error(fnls(tmp_path, "-grid 8 -initial_equation", options, code=2), "-initial_equation", "-initial_file")
