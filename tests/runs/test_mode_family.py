"""Linear modes along a parameter, and their exceptional points."""
import numpy as np
import pytest

from harness import RESTART, Output, assert_one_error, assert_same_run, fnls, run_in_shortest_jobs, solve

SCARF = "-alpha 2 -potential -sech(x)^2-i*W*sech(x)*tanh(x) -family_parameter W"
TRAP = "-alpha 2 -space_order spectral -grid 31 -domain -6,6"
# Its levels are 2n + 1 ± sqrt(0.16 - g²).
DIMER = TRAP + " -potential x^2+i*g;x^2-i*g -coupling 0.4 -u0 1;1 -family_parameter g"
# With two points, dense algebra does all the work. The levels are k² ± sqrt(0.16 - g²), for k = 0 and 1.
TINY_DIMER = "-alpha 2 -boundary periodic -grid 2 -domain 0,2*pi -coupling 0.4 -u0 1;1 -family_parameter g"


def levels_of(output):
    return output["modes/eigenvalues"] @ [1, 1j]


def scarf_levels(gain):
    """The two levels of the whole line. The second is bound for W > 1."""
    roots = (np.sqrt(1.25 + gain[:, None]) + [1, -1] * np.sqrt(1.25 - gain[:, None] + 0j) - 1) / 2
    return np.where(roots.real > 0, -roots ** 2, np.nan)


def periodic_matrix(points, half_width, alpha, potential):
    x = half_width * (2 * np.arange(points) / points - 1)
    k = 2 * np.pi * np.fft.fftfreq(points, x[1] - x[0])
    return np.fft.ifft(abs(k[:, None]) ** alpha * np.fft.fft(np.eye(points), axis=0), axis=0) + np.diag(potential(x))


def test_scarf_levels_break_on_the_whole_line(tmp_path):
    output = solve(tmp_path, SCARF, "-modes 2 -let W=0 -family 1.6,3 -boundary infinite -domain -8,8 -grid 130")
    exact = scarf_levels(output["family/parameter"])
    np.testing.assert_allclose(levels_of(output).real, exact.real, rtol=0, atol=1e-5)
    np.testing.assert_allclose(abs(levels_of(output)[-1].imag), abs(exact[-1].imag), rtol=0, atol=1e-5)
    np.testing.assert_allclose(output["thresholds/exceptional_point"], [[1.25, -(2.5 ** 0.5 - 1) ** 2 / 4]], atol=1e-6)
    assert "only 1 of the 2 modes are bound" in output.printed
    refusal = fnls(tmp_path, "-initial_file fnls.h5 -initial_snapshot 0 -initial_mode 1 -output next.h5", code=2)
    assert_one_error(refusal, "has no mode 1")


def test_the_error_from_the_box_is_estimated(tmp_path):
    output = solve(tmp_path, SCARF, "-modes 1 -let W=1.4 -family 1.1,2 -domain -14,14 -grid 79 -space_order spectral")
    ((gain, _),) = output["thresholds/exceptional_point"]
    assert 0.5 < output["threshold_errors/exceptional_point"].sum() / abs(gain - 1.25) < 10


@pytest.mark.parametrize("ranks", [1, 3])
def test_all_pairs_of_a_dimer_break_at_once(tmp_path, ranks):
    output = solve(tmp_path, DIMER, "-modes 3 -let g=0 -family 0.7,3", ranks=ranks)
    split = np.sqrt(0.16 - output["family/parameter"] ** 2 + 0j).conj()
    np.testing.assert_allclose(levels_of(output), np.transpose([1 - split, 1 + split, 3 - split]), rtol=0, atol=1e-7)
    np.testing.assert_allclose(output["thresholds/exceptional_point"], [[0.4, 1], [0.4, 3]], rtol=0, atol=1e-7)


def test_a_stored_value_may_be_the_point_itself(tmp_path):
    output = solve(tmp_path, DIMER, "-modes 2 -let g=0.8 -family 0,3")
    np.testing.assert_allclose(output["thresholds/exceptional_point"], [[0.4, 1]], rtol=0, atol=1e-7)


def test_a_pair_forms_and_parts_again(tmp_path):
    output = solve(tmp_path, TINY_DIMER, "-potential i*sin(g)/2;-i*sin(g)/2 -modes 1 -let g=0 -family 3,8")
    exact = np.arcsin(0.8), np.pi - np.arcsin(0.8)
    np.testing.assert_allclose(output["thresholds/exceptional_point"][:, 0], exact, rtol=0, atol=1e-8)


@pytest.mark.parametrize("options", [
    "-potential x^2;x^2+0.5i+3-g;x^2-0.5i+3-g -coupling 0 -u0 1;1;1 -family 4,3",  # A pair comes down past real levels.
    "-potential x^2+0.1i*x;x^2+0.1i*x+1-g -u0 1;1 -family 2.1,3",  # Real levels cross.
    "-potential x^2-0.1i*g*x^2 -family 1,3",  # There is only loss.
    "-potential x^2+i*g-0.3i;x^2-i*g-0.3i -coupling 0.4 -u0 1;1 -family 0.7,3"])  # No level is ever real.
def test_other_changes_are_no_exceptional_points(tmp_path, options):
    output = solve(tmp_path, TRAP, "-modes 2 -let g=0 -family_parameter g", options)
    assert "thresholds/exceptional_point" not in output
    assert "a complex pair appears" not in output.printed


def test_a_pair_from_a_double_level_is_not_listed(tmp_path):
    output = solve(tmp_path, TINY_DIMER.replace("-coupling 0.4", ""), "-potential i*g;-i*g -modes 2 -let g=0 -family 1")
    assert "thresholds/exceptional_point" not in output
    assert "a complex pair appears near g = " in output.printed


def test_the_locating_can_be_skipped(tmp_path):
    output = solve(tmp_path, TINY_DIMER, "-potential i*g;-i*g -modes 2 -let g=0 -family 1 -family_thresholds none")
    assert output["modes/eigenvalues"].shape == (21, 2, 2)
    assert "thresholds/exceptional_point" not in output


def test_levels_modes_and_integrals_follow_alpha(tmp_path):
    output = solve(tmp_path, "-modes 3 -alpha 2 -potential x^2 -boundary periodic -grid 101 -domain -7,7",
                   "-family_parameter alpha -family 1,3 -observe scaled=alpha*n*x^2", ranks=2)
    np.testing.assert_array_equal(output["family/parameter"], [2, 1.5, 1])
    for row, alpha in enumerate(output["family/parameter"]):
        levels, modes = np.linalg.eigh(periodic_matrix(101, 7, alpha, np.square))
        densities = abs(modes[:, :3].T) ** 2
        np.testing.assert_allclose(levels_of(output)[row], levels[:3], rtol=0, atol=1e-9)
        np.testing.assert_allclose((output["modes/fields/u"][row] ** 2).sum(axis=-1) * 14 / 101, densities, atol=1e-7)
        np.testing.assert_allclose(output["modes/observe/scaled"][row], alpha * densities @ output["x"] ** 2, atol=1e-6)
    np.testing.assert_array_equal(output["u"], output["modes/fields/u"][:, 0])
    fnls(tmp_path, "-initial_file fnls.h5 -initial_snapshot 1 -initial_mode 2 -ts_max_steps 1 -output next.h5")
    np.testing.assert_array_equal(Output(tmp_path / "next.h5")["u"][0], output["modes/fields/u"][1, 2])


def test_a_chain_of_jobs_repeats_the_family_exactly(tmp_path):
    options = TINY_DIMER + " -potential i*g;-i*g -modes 2 -let g=0.39 -family 0.405,2 -family_thresholds 0.01"
    options += " -observe gain=g*n1"
    assert "during the search for an exceptional point" in "".join(run_in_shortest_jobs(tmp_path, options))
    chained = Output(tmp_path / "fnls.h5")
    fnls(tmp_path, RESTART, "-output rest.h5", ranks=2)
    assert_same_run(chained, solve(tmp_path, options, "-checkpoint other.h5"))
    for name in ("thresholds/exceptional_point", "family/parameter"):
        np.testing.assert_allclose(Output(tmp_path / "rest.h5")[name][-1], chained[name][-1], rtol=0, atol=1e-9)


@pytest.mark.parametrize("options, words", [
    ("-family_parameter gamma -family -1", ["cannot end at gamma = -1", "positive -gamma"]),
    ("-family_parameter alpha -family 1 -error_check", ["-error_check is not for a family of -modes"]),
    ("-let s=0 -source s*n*u -family_parameter s -family 1", ["linear in the fields"])])
def test_refusals(tmp_path, options, words):
    assert_one_error(fnls(tmp_path, TRAP, "-modes 2 -potential x^2", options, code=2), *words)
    assert not (tmp_path / "fnls.h5").exists()
