"""Bifurcations and -family_branches, against closed forms and dense algebra."""
import numpy as np
import pytest
from scipy.optimize import brentq

from bifurcation_battery import compare
from harness import Output, assert_same_run, run_in_shortest_jobs, solve
from linearised import Linearised, linear_part

COUPLER = "-stationary -space_order spectral -rho 1 -beta 0 -coupling 1"
SYMMETRIC = "-u0 sech(x);sech(x)"
LINE = "-stationary -alpha 2 -rho 1 -grid 160 -space_order spectral"
RING = "-stationary -alpha 2 -rho 1 -boundary periodic -space_order spectral -domain 0,2*pi -grid 32"
WELLS = ("-alpha 1.5 -nonlinearity n -potential -2*exp(-(x-1.5)^2)-2*exp(-(x+1.5)^2) -domain -10,10 -grid 63 "
         "-boundary periodic")
AT_END, ON_OTHER_BRANCH = 1, 3
STABLE, UNSTABLE = 1, 3


def asymmetry(masses):
    return abs(masses[..., 0] - masses[..., 1]) / masses.sum(axis=-1)


def test_one_command_gives_the_couplers_diagram(tmp_path):
    """The bifurcation is subcritical: the side branch leaves towards a lower mass, and is unstable until that turns."""
    run = solve(tmp_path, COUPLER, SYMMETRIC, "-alpha 2 -grid 100 -domain -15,15 -chemical_potential -1.5",
                "-family -2.1,4 -family_branches 1 -stability 1")
    ((mu, masses),) = run["thresholds/bifurcation"]
    assert mu == pytest.approx([-5 / 3] * 2, abs=1e-5)
    assert masses == pytest.approx([4 * np.sqrt(2 / 3)] * 2, abs=1e-5)
    assert list(run["family/branch"]) == [0] * 4 + [1] * 3
    assert run["family/chemical_potential"][:, 0] == pytest.approx([-1.5, -1.7, -1.9, -2.1, -1.7, -1.9, -2.1])
    assert list(run["stability/verdict"]) == [STABLE] + [UNSTABLE] * 4 + [STABLE] * 2
    assert asymmetry(run["family/mass"][:4]).max() < 1e-8
    assert asymmetry(run["family/mass"][4:]).min() > 0.1
    assert run["thresholds/gains_stability"] == pytest.approx(run["thresholds/mass_turns"], abs=1e-3)
    assert list(run["thresholds/gains_stability_branch"]) == [1]
    assert list(run["branches/origin"]) == [-1, 0]
    assert list(run["branches/end"]) == [AT_END, AT_END]
    assert "thresholds/fold" not in run


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_side_branch_ends_on_the_symmetric_one(tmp_path, ranks):
    run = solve(tmp_path, COUPLER, "-alpha 1.5 -domain -30,30 -grid 384 -u0 sech(x);0.3*sech(x)",
                "-chemical_potential -2.5 -family -1.3,4", ranks=ranks)
    ((mu, masses),) = run["thresholds/bifurcation"]
    assert mu == pytest.approx([-1.57050] * 2, abs=1e-5)
    assert asymmetry(masses) < 1e-5
    assert run["family/chemical_potential"][-1] == pytest.approx(mu)
    assert "thresholds/fold" not in run
    assert len(run["thresholds/mass_turns"]) == 1
    assert asymmetry(run["thresholds/mass_turns"][0, 1]) > 0.1
    assert "ends on another branch" in run.printed


def test_the_symmetric_branch_is_followed_on_from_a_side_branch(tmp_path):
    run = solve(tmp_path, COUPLER, "-alpha 2 -grid 100 -domain -15,15 -u0 sech(x);sech(x)/4",
                "-chemical_potential -1.9 -family -1.3,3 -family_branches 1")
    assert list(run["branches/end"]) == [ON_OTHER_BRANCH, AT_END]
    assert run["family/mass"][-1] == pytest.approx([4 * np.sqrt(0.3)] * 2, abs=1e-5)


def test_a_double_well_against_dense_algebra(tmp_path):
    run = solve(tmp_path, WELLS, "-stationary -u0 sech(x-1.5)+sech(x+1.5) -chemical_potential -1.15 -family -1.8,3",
                "-family_branches 1 -stability 1 -observe centre=sin(pi*x/10)*n", ranks=2)
    matrix = linear_part(WELLS + " -u0 0").real
    odd = np.eye(63)[:, 1:32] - np.eye(63)[:, :31:-1]
    even = np.linalg.svd(odd)[0][:, 31:]

    def lowest_odd_eigenvalue(mu):
        u = abs(run.fields(1)[0])
        for _ in range(20):
            jacobian = matrix - np.diag(mu + 3 * u**2)
            u = u - even @ np.linalg.solve(even.T @ jacobian @ even, even.T @ (matrix @ u - (mu + u**2) * u))
        return np.linalg.eigvalsh(odd.T @ jacobian @ odd)[0]
    ((mu, _),) = run["thresholds/bifurcation"]
    assert mu[0] == pytest.approx(brentq(lowest_odd_eigenvalue, -1.2, -1.35), abs=1e-6)
    assert run["thresholds/bifurcation_observe_centre"] == pytest.approx([0], abs=1e-6)
    on_side_branch = run["family/branch"] == 1
    assert abs(run["observe/centre"][on_side_branch]).min() > 0.1
    for k in range(len(on_side_branch)):
        dense = Linearised(WELLS + " -u0 0", run, k)
        assert abs(dense.residual(dense.state)).max() < 1e-8
        assert run["stability/growth_rate"][k] == pytest.approx(dense.eigenvalues().real.max(), abs=1e-4)


def test_a_plane_wave_on_a_ring_has_one_branch_for_each_double_mode(tmp_path):
    """The wavenumber k breaks the wave up at μ = -k²/2. Its sine and its cosine lead to the same branch."""
    run = solve(tmp_path, RING, "-u0 0.5 -chemical_potential -0.3 -family -2.3,3 -family_branches 2")
    first_branch = run["thresholds/bifurcation_branch"] == 0
    assert run["thresholds/bifurcation"][first_branch, 0, 0] == pytest.approx([-0.5, -2], abs=1e-6)
    assert list(run["branches/origin"]) == [-1, 0, 1]
    for branch, humps in [(1, 1), (2, 2)]:
        profile = abs(run.fields(np.flatnonzero(run["family/branch"] == branch)[-1])[0])
        assert abs(np.fft.rfft(profile)[1:]).argmax() + 1 == humps


@pytest.mark.parametrize("first", [0.8, 0.83])
def test_the_onset_of_rolls_in_a_driven_ring(tmp_path, first):
    """With the detuning 1, the wavenumber k breaks the uniform state up where (k² + 1 - 2n)² = n² - 1."""
    run = solve(tmp_path, RING, f"-domain 0,4*pi -let F={first} -potential 1-i -source i*F -u0 0",
                "-family_parameter F -family 1.2,3 -family_branches 1")
    n = np.array([1, 1.25])
    first_branch = run["thresholds/bifurcation_branch"] == 0
    assert run["thresholds/bifurcation_parameter"][first_branch] == pytest.approx(np.sqrt(n + n * (1 - n)**2), abs=1e-5)
    assert abs(np.fft.rfft(abs(run.fields()[0]))[1:]).argmax() + 1 == 2


def test_a_mode_that_softens_within_one_step_is_seen(tmp_path):
    """Before that step the mode is not told from the free waves. The symmetry breaks at μ = -5/3 of the coupling."""
    run = solve(tmp_path, COUPLER, SYMMETRIC, "-alpha 2 -coupling 0.3 -domain -30,30 -grid 200",
                "-chemical_potential -0.35 -family -2.1")
    assert run["thresholds/bifurcation"][:, 0, 0] == pytest.approx([-0.5], abs=1e-6)


@pytest.mark.parametrize("seed", [44, 48, 54, 62])
def test_seeded_families_against_the_dense_count(tmp_path, seed):
    """In these, two modes mix near zero, or differ only in their changes of μ."""
    _, missed, false, warned = compare(tmp_path, seed)
    assert (missed, false, warned) == (0, 0, False)


@pytest.mark.parametrize("end", [-0.3, -0.2])
def test_a_vector_soliton_ends_where_one_component_vanishes(tmp_path, end):
    """The other is then √2 sech x, in whose well sech² x the lowest level is -((√5 - 1)/2)²."""
    run = solve(tmp_path, LINE, SYMMETRIC, "-beta 0.5 -chemical_potential -1,-0.8 -family_branches 2",
                f"-family -1;{end},2")
    assert run["thresholds/bifurcation"][:, 0, 1] == pytest.approx([-(np.sqrt(5) - 1)**2 / 4], abs=1e-6)
    assert list(run["branches/end"]) == [ON_OTHER_BRANCH, AT_END]
    assert run["family/mass"][-1] == pytest.approx([4, 0], abs=1e-7)


def test_both_halves_of_a_transcritical_branch_are_followed_once(tmp_path):
    """In a ring of three guides, the soliton in one guide leaves backwards and folds. That in two leaves forwards."""
    run = solve(tmp_path, LINE, "-grid 96 -domain -10,10 -beta 0 -coupling 0,1,1;1,0,1;1,1,0",
                "-u0 sech(x);sech(x);sech(x) -chemical_potential -2.6 -family -3.4,2 -family_branches 1")
    assert run["thresholds/bifurcation"][0, 0, 0] == pytest.approx(-3, abs=1e-5)
    assert list(run["branches/end"]) == [AT_END] * 3
    last = run["family/mass"][-2:]
    assert list((last > last.mean(axis=1, keepdims=True)).sum(axis=1)) == [2, 1]
    assert list(run["thresholds/fold_branch"]) == [2]


def test_stripes_and_squares_leave_a_plane_wave(tmp_path):
    run = solve(tmp_path, RING, "-grid 12,12 -u0 0.6 -chemical_potential -0.45 -family -0.55,2 -family_branches 1")
    spectra = [abs(np.fft.fft2(abs(run.fields(k)[0]))) for k in np.flatnonzero(run["family/branch"] > 0)]
    ratios = [min(spectrum[0, 1], spectrum[1, 0]) / max(spectrum[0, 1], spectrum[1, 0]) for spectrum in spectra]
    assert ratios == pytest.approx([0, 1], abs=1e-6)


def test_a_new_branch_is_not_taken_for_the_old_one_just_beside_it(tmp_path):
    """The bifurcation is at the mass π, and a state is stored at 3.143."""
    run = solve(tmp_path, RING, "-u0 1 -mass 2.143 -family 4.143,3 -family_branches 1")
    assert list(run["branches/end"]) == [AT_END, AT_END]


def test_a_family_may_start_at_a_bifurcation(tmp_path):
    for end in (-0.4, -0.7):
        run = solve(tmp_path, RING, f"-u0 0.7 -chemical_potential -0.5 -family {end},2")
        assert run["thresholds/bifurcation"][:, 0, 0] == pytest.approx([-0.5], abs=1e-6)


def test_an_error_check_takes_either_mirror_image(tmp_path):
    run = solve(tmp_path, COUPLER, SYMMETRIC, "-alpha 2 -grid 192 -chemical_potential -1.3 -family -2.5,4",
                "-family_branches 1 -error_check")
    assert run["error_check/thresholds"] < 1e-5


def test_a_fold_is_no_bifurcation(tmp_path):
    run = solve(tmp_path, "-stationary -boundary periodic -grid 4 -domain 0,0.1 -nonlinearity 2*n^3-9*n^2+12*n",
                "-u0 0.5 -chemical_potential -3 -family -6,3 -family_branches 2")
    assert len(run["thresholds/fold"]) == 2
    assert "thresholds/bifurcation" not in run
    assert list(run["branches/end"]) == [AT_END]


def test_thresholds_are_loosened_or_skipped(tmp_path):
    options = (COUPLER, SYMMETRIC, "-alpha 2 -grid 64 -domain -12,12 -chemical_potential -1.5 -family -2,2",
               "-stability 1 -family_thresholds")
    runs = [solve(tmp_path, *options, tolerance) for tolerance in ("1e-6", "3e-2", "none")]
    tight, loose, skipped = runs
    iterations = [int(run.printed.split(" iterations in all")[0].split()[-1]) for run in runs]
    assert iterations[0] > iterations[1] > iterations[2]
    for name in ("bifurcation", "loses_stability"):
        error = abs(loose[f"thresholds/{name}"] - tight[f"thresholds/{name}"])[0, 0, 0]
        assert error < loose[f"threshold_errors/{name}"][0, 0, 2] < 0.1
    assert not [name for name in skipped if name.startswith("threshold")]
    assert skipped["stability/growth_rate"] == pytest.approx(tight["stability/growth_rate"])


def test_a_stopped_diagram_goes_on_exactly(tmp_path):
    options = RING + " -grid 8 -u0 0.5 -chemical_potential -0.45 -family -0.55,2 -family_branches 1"
    assert "during the threshold" in "".join(run_in_shortest_jobs(tmp_path, options))
    chained = Output(tmp_path / "fnls.h5")
    unbroken = solve(tmp_path, options, "-checkpoint other.h5")
    assert_same_run(chained, unbroken)
    assert list(unbroken["family/branch"]) == [0, 0, 1]
