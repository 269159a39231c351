"""Checkpoints of every kind that version 1.1 writes restart to the result of an unbroken run.

The files in tests/fixtures/version_1_1 were written by that version, with the options below, and are never made again.
Each name tells how its job ended: stopped half way by the wall time or a signal, killed, or finished.
"""
import shutil

import h5py
import numpy as np
import pytest

from harness import ROOT, Output, assert_one_error, fnls, solve

FIXTURES = ROOT / "tests/fixtures/version_1_1"
PULSES = "-grid 48 -domain -10,10 -rho 1 -u0 sech(x+2)*exp(i*x) -v0 sech(x-2) -output_interval 50 "
WELLS = "-ground_state -grid 64 -domain -8,8 -alpha 2 -rho 2 -potential x^2/9-4*exp(-x^2)-8*exp(-4*(x-4)^2) "
SOLITON = "-stationary -grid 64 -domain -12,12 -space_order spectral -rho 1 -u0 sech(x) -chemical_potential -0.5 "
FAMILY = ("-stationary -grid 96 -domain -16,16 -space_order spectral -alpha 2 -nonlinearity n^3-n^4/2 -u0 sech(x) "
          "-chemical_potential -0.15 -family -0.3,7 -stability 1 ")

RUNS_IN_TIME = {
    "licd_stopped": PULSES + "-absorb_width 3 -ts_max_steps 12",
    "licd_killed": PULSES + "-ts_max_steps 120 -observe a=x*n",
    "cn4_adaptive_killed": PULSES + "-ts_type cn4 -ts_adapt_type basic -ts_rtol 1e-8 -ts_max_time 3",
    "split4_adaptive_stopped": "-grid 12,10 -domain -5,5 -boundary periodic -rho 1 -u0 exp(-r^2);0 -coupling 0.5 "
                               "-ts_type split4 -ts_adapt_type basic -ts_max_time 1",
    "rk4_stopped": PULSES + "-ts_type rk4 -potential 0.1i*sin(t)*exp(-x^2) -ts_max_steps 12",
    "analyses_stopped": "-grid 24 -domain -6,6 -u0 sech(x) -ts_max_steps 1 -error_check -spectra dncb",
    "accuracy_stopped": "-alpha 2 -rho 2 -u0 sech(x) -domain -16,16 -ts_max_time 2 -accuracy 1e-5",
}
SEARCHES = {
    "ground_state_stopped": WELLS + "-mass 2",
    "ground_state_killed": WELLS + "-chemical_potential -7",
    "ground_state_finished": WELLS + "-mass 2",
    "solve_for_mass_stopped": "-ground_state -grid 96 -domain -30,30 -alpha 2 -nonlinearity n-n^2 "
                              "-chemical_potential -0.187",
    "ground_state_before_family_stopped": WELLS + "-mass 2 -family 2.2,3",
    "newton_stopped": SOLITON,
    "stability_stopped": SOLITON + "-stability 2",
    "family_stopped": FAMILY,
    "family_killed": FAMILY,
    "modes_stopped": "-modes 3 -grid 32 -domain -6,6 -potential x^2",
}
# These differ between any two runs, or count work that depends on the version and on where a job has ended.
INCIDENTAL = ("run_id", "seconds", "iterations", "residual")


def restart(folder, name, *options, **arguments):
    for path in FIXTURES.glob(name + ".*"):
        shutil.copy(path, folder)
    return fnls(folder, f"-restart {name}.checkpoint.h5", *options, **arguments)


def assert_same_results(restarted, unbroken, names, tolerance):
    for name in names:
        np.testing.assert_allclose(restarted[name], unbroken[name], rtol=0, atol=tolerance, err_msg=name)


def line_of(printed, label):
    return next(line for line in printed.splitlines() if line.startswith("  " + label))


def test_every_fixture_is_tried():
    assert {path.name.split(".")[0] for path in FIXTURES.iterdir()} == RUNS_IN_TIME.keys() | SEARCHES.keys()


@pytest.mark.parametrize("name", [name for name in RUNS_IN_TIME if name != "accuracy_stopped"])
def test_a_run_in_time_goes_on(tmp_path, name):
    printed = restart(tmp_path, name, ranks=2 if name.endswith("killed") else 1)
    restarted, unbroken = Output(tmp_path / f"{name}.h5"), solve(tmp_path, RUNS_IN_TIME[name])
    names = [name for name in restarted if not name.endswith(INCIDENTAL) and not name.startswith("spectra/dncb")]
    assert {"u", "t", "diagnostics/energy"} <= set(names)
    assert_same_results(restarted, unbroken, names, 1e-7)
    assert line_of(printed, "estimate") == line_of(unbroken.printed, "estimate")


def test_a_run_to_an_accuracy_goes_on_and_is_checked(tmp_path):
    restart(tmp_path, "accuracy_stopped")
    run = Output(tmp_path / "accuracy_stopped.h5")
    assert abs(run.fields()[0] - np.exp(2j) / np.cosh(run["x"])).max() < 1e-5
    assert 0 < run["error_check/time"] < 1e-5


@pytest.mark.parametrize("name", SEARCHES)
def test_a_search_goes_on(tmp_path, name):
    restart(tmp_path, name, ranks=3 if name.endswith("killed") else 1)
    restarted, unbroken = Output(tmp_path / f"{name}.h5"), solve(tmp_path, SEARCHES[name])
    results = ("mass", "chemical_potential", "energy", "eigenvalues", "/growth_rate")
    # The old version has made no estimates for the states that it stored, nor found the energies of its thresholds.
    names = [name for name in unbroken if name.endswith(results) and not name.startswith(("estimate/", "thresholds/"))]
    places = [name for name in unbroken if name.startswith("thresholds/") and not name.endswith("_energy")]
    assert_same_results(restarted, unbroken, names, 1e-6)
    assert_same_results(restarted, unbroken, places, 1e-3)
    # The sign of a mode is arbitrary.
    np.testing.assert_allclose(abs(restarted["u"]), abs(unbroken["u"]), rtol=0, atol=1e-6)


def test_the_states_of_an_old_version_have_no_estimate(tmp_path):
    restart(tmp_path, "family_stopped")
    estimates = Output(tmp_path / "family_stopped.h5")["estimate/mass"]
    assert np.isnan(estimates[0]).all()
    assert np.isfinite(estimates[-1]).all()


@pytest.mark.parametrize("name, entry", [("cn4_adaptive_killed", "step_control"), ("licd_stopped", "first_energy"),
                                         ("ground_state_stopped", "stage"), ("family_stopped", "mass_slope")])
@pytest.mark.parametrize("damage", ["removed", "lengthened"])
def test_a_damaged_entry_is_refused(tmp_path, name, entry, damage):
    for path in FIXTURES.glob(name + ".*"):
        shutil.copy(path, tmp_path)
    with h5py.File(tmp_path / f"{name}.checkpoint.h5", "r+") as file:
        values = np.append(file.attrs["tally_" + entry], 0.0)
        del file.attrs["tally_" + entry]
        if damage == "lengthened":
            file.attrs["tally_" + entry] = values
    assert_one_error(fnls(tmp_path, f"-restart {name}.checkpoint.h5", code=2), entry)
