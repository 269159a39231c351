"""Each fault gets one message that names the option, exit code 2, and no file."""
import re

import pytest

from harness import assert_one_error, fnls

GROUND = "-ground_state -mass 1 "
# For each option that takes a value: one that is out of range or malformed, and any options that it needs.
FAULTS = {
    "-alpha": ["2.5", "0", "1,5", "nan", "1.5x"], "-gamma": ["-1", "inf"], "-rho": ["1e999"], "-beta": ["-0.1"],
    "-potential": ["-x^2", "x^", "1/(x-x)", "y"], "-absorb_width": ["-1", "20"],
    "-absorb_strength": ["5", "-1 -absorb_width 3"],
    "-grid": ["0", "4294967299", "1e30", "8.5", "8,,8", "2,2,2,2", "100x100", "50000,50000", "900,900,900"],
    "-domain": ["5,-5", "1", "0,1,0,1", "0,inf", "1,1.00000000000001"], "-space_order": ["3", "18"],
    "-u0": ["sech(x", "sehc(x)", "exp(x^4)", "t", "1e-200*sech(x)"], "-v0": ["2x"], "-initial_file": ["missing", "."],
    "-initial_snapshot": ["1"], "-kick": ["1/0"], "-kick_v": ["2 -u0 sech(x)"], "-ts_type": ["rk4"],
    "-ts_dt": ["0", "0.03", "1e-25"], "-ts_time_step": ["0.1 -ts_dt 0.2"], "-ts_max_time": ["-1", "0.015"],
    "-ts_max_steps": ["-1", "1e19"], "-pc_type": ["dnbc", "ilu", "lu -grid 9000", "toeplitz -grid 8,8"],
    "-pc_omega": ["-1 -pc_type dncb", "best -pc_type dntb", "0.001 -pc_type cpmhss", "bound -pc_type dncb -rho 1"],
    "-pc_circulant": ["chan -pc_type dncb"], "-ksp_rtol": ["nan", "2", "1,5"], "-fft_plan": ["fast"],
    "-fft_sharing": ["0", "yes"],
    "-fft_wisdom": ["."], "-mass": ["1", "0 -ground_state", "1,2,3 -ground_state", "1,5 -ground_state -u0 sech(x)"],
    "-chemical_potential": ["1 -ground_state -rho 0", "1 " + GROUND], "-ground_state_rtol": ["0 " + GROUND],
    "-ground_state_max_it": ["0 " + GROUND], "-output": ["same -checkpoint same"], "-output_interval": ["-1"],
    "-checkpoint": ["c " + GROUND], "-checkpoint_interval": ["0.5"], "-checkpoint_walltime": ["0"],
    "-max_walltime": ["10:00", "1:61:00", "-5"], "-restart": ["missing"], "-options_file": ["missing"],
    "-options_file_yaml": ["missing"],
}
OTHERS = ["-spectra foo", "-spectra -grid 3201", "-overwrite fnls.h5", "-ts_monitor 7", "-ground_state",
          "-error_check maybe", "-ksp_max_it 4294967299", "-ksp_max_it", "-ksp_type gmers", "-ksp_pc_side up",
          "-start_ksp_rtol inf", "-ksp_gmres_restart 0", "-ksp_initial_guess_nonzero perhaps",
          "-log_view bad", "-ksp_type bicg", "-pc_type sor", "-pc_omega 0.001 -spectra pmhss",
          "-error_check -grid 4 -domain -5,5 -u0 1/x"]
CASES = [f"{name} {value}" for name, values in FAULTS.items() for value in values] + OTHERS


def refused(folder, options, *words, ranks=1):
    assert_one_error(fnls(folder, options, ranks=ranks, code=2), *words)
    assert not list(folder.iterdir())


def test_every_option_with_a_value_is_covered(tmp_path):
    ours = fnls(tmp_path, "-help").split("Exit codes")[0]
    assert set(re.findall(r"^  (-\w+) [^ \[]", ours, re.M)) == FAULTS.keys()


@pytest.mark.parametrize("options", CASES)
def test_a_bad_value(tmp_path, options):
    name = options.split()[0]
    refused(tmp_path, options, "-ts_max_time" if options in ("-ts_dt 0.03", "-ts_dt 1e-25") else name)


@pytest.mark.parametrize("name", FAULTS)
def test_a_missing_value(tmp_path, name):
    refused(tmp_path, (GROUND if name.startswith("-ground") else "-ground_state " * (name == "-chemical_potential"))
            + ("-ground_state " if name == "-mass" else "") + name, name)


@pytest.mark.parametrize("options", [f"{name} {values[-1]}" for name, values in FAULTS.items()][::2]
                         + ["-u0 1/(x-19)^400", "-potential 1/(x-19)^400"])
def test_on_several_ranks(tmp_path, options):
    refused(tmp_path, options, options.split()[0], ranks=3)


@pytest.mark.parametrize("options, words", [
    ("-alhpa 1.5", "did you mean -alpha"), ("-dt 0.1", "did you mean -ts_dt"), ("-ksp_rtl 1e-3", "mean -ksp_rtol"),
    ("-log_veiw", "did you mean -log_view"), ("-start_pc_typ none", "did you mean -start_pc_type"),
    ("-u0 sehc(x)", "did you mean se"), ("-u0 y", "no y axis"),
    ("stray", "stray"), ("-alpha 1.5 stray", "stray"), ("--alpha=1.5", "-alpha"), ("-pc_type dnbc", "did you mean dn"),
])
def test_a_slip_of_the_pen(tmp_path, options, words):
    refused(tmp_path, options, words)


def test_valid_petsc_options_pass(tmp_path):
    printed = fnls(tmp_path, "-ts_max_steps 2 -log_view :log.txt -memory_view -ksp_converged_reason -options_view",
                   "-ksp_monitor_true_residual -ksp_gmres_modifiedgramschmidt -ksp_view_final_residual",
                   "-start_ksp_rtol 1e-11 -toeplitz_ksp_max_it 99 -malloc_debug")
    assert "CONVERGED_RTOL" in printed and "warning" not in printed and "FnlsStep" in (tmp_path / "log.txt").read_text()


def test_an_option_that_plays_no_part_is_pointed_out(tmp_path):
    assert "makes no use of -pc_omega" in fnls(tmp_path, "-ts_max_steps 1 -pc_omega 0.2")
