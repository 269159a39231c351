"""-stability, and the harder cases of -modes, against published values, dense LAPACK and runs in time."""
import numpy as np
import pytest

from harness import assert_one_error, fnls, solve
from linearised import Linearised, complexes, linear_part
from stability_battery import check_state

SPECTRAL = "-space_order spectral"
UNKNOWN, STABLE, CRITICAL, UNSTABLE, MARGINAL, UNSTABLE_ON_GRID = range(6)
LATTICE = "-boundary periodic -domain -8*pi,8*pi -grid 384 -stationary -stability 1"
GAP_SOLITON = f"{LATTICE} -alpha 1.4 -gamma 0.5 -rho -1 -potential 6*sin(x)^2 -u0 x*exp(-x^2)"
PT_SOLITON = f"{LATTICE} -alpha 1.5 -rho 1 -potential -4*(cos(x)^2+0.45i*sin(2*x)) -u0 sech(x)"
SOLITON = "-stationary -alpha 2 -rho 1 -u0 sech(x) -chemical_potential -1 -grid 100 -domain -12,12 -stability 1"


def eigenvalues(run):
    return complexes(run["stability/eigenvalues"][0])


@pytest.mark.parametrize("options, rate, tolerance", [("-alpha 2 -nonlinearity n^3", 2.90508838, 1e-7),
                                                      ("-alpha 1.5 -nonlinearity n^2", 2.1248, 5e-5)])
def test_the_growth_rates_of_power_laws(tmp_path, options, rate, tolerance):
    run = solve(tmp_path, options, SPECTRAL, "-stationary -u0 sech(x) -chemical_potential -1 -grid 1200 -stability 1")
    assert abs(run["stability/growth_rate"][0] - rate) < tolerance
    assert eigenvalues(run)[0] == run["stability/growth_rate"]


def test_a_dark_soliton_in_a_trap(tmp_path):
    run = solve(tmp_path, SPECTRAL, "-stationary -alpha 2 -gamma 0.5 -potential x^2/2 -rho -1 -u0 x*exp(-x^2/2)",
                "-chemical_potential 20 -grid 320 -domain -10,10 -stability 2")
    assert abs(run["ground_state/mass"][0] - 159.529224) < 1e-6
    assert run["stability/growth_rate"][0] == 0
    assert abs(eigenvalues(run) - [0.7188202j, 1j]).max() < 1e-6


def test_the_frequencies_of_a_condensate(tmp_path):
    run = solve(tmp_path, SPECTRAL, "-ground_state -mass 1 -alpha 2 -gamma 0.5 -potential r^2/2 -rho -100",
                "-boundary periodic -grid 40,40 -domain -7,7 -stability 7")
    assert abs(eigenvalues(run)[:4] - [1j, 1j, 1.4643145j, 1.4643145j]).max() < 1e-6
    assert abs(eigenvalues(run) - 2j).min() < 1e-6
    assert run["stability/growth_rate"][0] == 0


def test_the_ripples_of_a_plane_wave(tmp_path):
    run = solve(tmp_path, "-stationary -boundary periodic -domain 0,10*pi -grid 32 -rho 1 -u0 1 -chemical_potential -1",
                "-stability 6")
    symbol = (np.arange(1, 8) / 5) ** 1.5
    assert eigenvalues(run) == pytest.approx(np.repeat(np.sort(np.sqrt(symbol * (2 - symbol)))[:-4:-1], 2), abs=1e-7)


LINE = "-grid 61 -domain -8,8"


@pytest.mark.parametrize("options, goal, zeros, ranks", [
    (f"{LINE} -nonlinearity n -u0 sech(x)", "-ground_state -chemical_potential -0.5", 4, 1),
    (f"{LINE} -nonlinearity n -alpha 2 -potential x^2 -u0 (2*x^2-1)*exp(-x^2/2)", "-mass 1", 2, 1),
    (f"{LINE} -nonlinearity n -alpha 2 -potential -1.5i*sech(x)*tanh(x)-sech(x)^2 -u0 sech(x)", "-mass 2.5", 2, 1),
    (f"{LINE} -nonlinearity m-n^2/9 -kernel exp(-k^2) -dispersion k^2+kx^3/20 -potential x^2/9 "
     "-u0 x*sech(x) -boundary periodic", "-mass 4", 2, 1),
    (f"{LINE} -nonlinearity n1;n2 -coupling 1 -alpha 2 -u0 sech(x);-sech(x)", "-chemical_potential -1.2", 4, 1),
    (f"{LINE} -nonlinearity n -alpha 2 -u0 sech(x);sech(x)/2", "-chemical_potential -0.6", 6, 1),
    (f"{LINE} -nonlinearity n/(1+n);2*n2-n1 -alpha 2;1.3 -potential x^2/9 -u0 sech(x);x*sech(x)", "-mass 2,1", 4, 2),
    ("-grid 15,13 -domain -5,5 -nonlinearity n -potential r^2/4 -rotation 0.2 -u0 (x+i*y)*exp(-r^2/2) "
     "-boundary periodic", "-mass 25", 2, 1),
    ("-grid 7,6,5 -domain -3,3 -nonlinearity -n -potential r^2/2+y^2/5+z^2 -u0 x*exp(-r^2/2)", "-mass 10", 2, 3)])
def test_spectra_against_lapack(tmp_path, options, goal, zeros, ranks):
    run = solve(tmp_path, options, goal, SPECTRAL, "-stability 5", ranks=ranks)
    dense = Linearised(options, run)
    assert abs(dense.residual(dense.state)).max() < 1e-7
    assert abs(eigenvalues(run) - dense.listed(zeros)[:5]).max() < 1e-6
    modes = np.stack([complexes(run["stability/modes/" + name][0]) for name in "uv" if name in run], axis=2)
    for value, (a, b) in zip(eigenvalues(run), modes):
        assert dense.equation.integrals(abs(a) ** 2 + abs(b) ** 2).sum() == pytest.approx(1)
        assert abs(dense.flow(a + b.conj()) - value * a - (value * b).conj()).max() < 1e-5


@pytest.mark.parametrize("options", [
    "-grid 40 -domain -12,12 -u0 sech(x)", "-grid 41 -domain -12,12 -u0 sech(x)",
    "-grid 41 -domain -12,12 -u0 sech(x) -boundary periodic",
    "-grid 24,24 -domain -9,9 -u0 sech(r) -nonlinearity 2*n/(1+n)",
    "-grid 40,40 -domain -8,8 -u0 sech(r) -boundary periodic", "-grid 600 -u0 sech(x) -alpha 1 -space_order 8"])
def test_a_symmetry_that_the_grid_breaks_is_no_growth(tmp_path, options):
    run = solve(tmp_path, "-stationary -alpha 2 -rho 1 -chemical_potential -1 -stability 1", options)
    assert run["stability/growth_rate"][0] == 0
    assert eigenvalues(run)[0].imag > 0.2


def test_a_drift_off_a_weak_hill_is_growth(tmp_path):
    run = solve(tmp_path, SPECTRAL, "-stationary -alpha 2 -rho 1 -u0 sech(x) -chemical_potential -1 -stability 1",
                "-potential -1e-5*x^2 -grid 150 -domain -15,15")
    assert run["stability/growth_rate"][0] == pytest.approx(np.sqrt(4e-5), rel=1e-3)


def test_noise_and_the_mode_grow_at_the_rate_in_a_run(tmp_path):
    equation = "-alpha 1.5 -nonlinearity n^2 -space_order 4"
    state = solve(tmp_path, equation, "-stationary -u0 sech(x) -chemical_potential -1 -grid 255 -domain -8,8 "
                  "-stability 1")
    (tmp_path / "fnls.h5").rename(tmp_path / "state.h5")
    run = solve(tmp_path, equation, "-initial_file state.h5 -kick 1+1e-6*noise() -ts_type cn4 -ts_max_time 4 "
                "-output_dt 1")
    before, after = (np.linalg.norm(abs(run.fields(k)) - abs(state.fields())) for k in (3, 4))
    assert np.log(after / before) == pytest.approx(state["stability/growth_rate"][0], rel=0.01)
    run = solve(tmp_path, equation, "-initial_file state.h5 -initial_mode 0,1e-5 -ts_type cn4 -ts_max_time 0.5",
                ranks=2)
    before, after = (np.linalg.norm(abs(run.fields(k)) - abs(state.fields())) for k in (0, -1))
    assert np.log(after / before) / 0.5 == pytest.approx(state["stability/growth_rate"][0], rel=1e-3)
    assert_one_error(fnls(tmp_path, "-initial_file state.h5 -initial_mode 1 -overwrite", code=2), "has 1 modes")


@pytest.mark.parametrize("method", ["", "-eps_dense_size 0", "-eps_tol 0.01"])
def test_a_gap_soliton_grows_weakly_at_a_high_frequency(tmp_path, method):
    run = solve(tmp_path, GAP_SOLITON, "-chemical_potential 4.27", method)
    assert eigenvalues(run)[0] == pytest.approx(0.030250 + 1.79838j, abs=1e-5)
    assert run["stability/verdict"][0] == UNSTABLE


def test_a_family_of_gap_solitons_finds_the_onset(tmp_path):
    run = solve(tmp_path, GAP_SOLITON, "-chemical_potential 4.113 -family 4.115,2")
    assert run["thresholds/loses_stability"][0, 0, 0] == pytest.approx(4.1139, abs=2e-4)


def test_the_error_of_an_onset_covers_the_growth_that_may_have_been_missed(tmp_path):
    options = f"{GAP_SOLITON} {SPECTRAL} -domain -4*pi,4*pi -grid 96 -chemical_potential 4 -family 4.3,2"
    onset = solve(tmp_path, options)["thresholds/loses_stability"][0, 0, 0]
    run = solve(tmp_path, options, "-eps_dense_size 0 -eps_detection_limit 0.02")
    error_of_search = run["threshold_errors/loses_stability"][0, 0, 2]
    assert 0.01 < abs(run["thresholds/loses_stability"][0, 0, 0] - onset) < error_of_search
    assert "-eps_detection_limit" in run.printed


def test_a_faint_growth_is_marginal(tmp_path):
    run = solve(tmp_path, GAP_SOLITON, "-chemical_potential 4.09415")
    assert run["stability/verdict"][0] == MARGINAL
    assert 0 < run["stability/growth_rate"][0] < run["stability/detection_limit"][0]


def test_a_family_in_a_pt_lattice_grows_throughout(tmp_path):
    run = solve(tmp_path, PT_SOLITON, "-chemical_potential -3 -family -3.3,2")
    assert run["stability/growth_rate"] == pytest.approx([0.0520, 0.0984], abs=1e-4)
    assert "threshold" not in run.printed


@pytest.mark.parametrize("seed", [4, 6, 7, 10, 13, 20, 60, 62])
def test_random_states_against_lapack(tmp_path, seed):
    assert check_state(tmp_path, seed)


def test_the_energy_proves_a_soliton_stable_on_a_large_grid(tmp_path):
    run = solve(tmp_path, SOLITON, "-grid 2500")
    assert run["stability/verdict"][0] == STABLE
    assert run["stability/detection_limit"][0] < 1e-3
    assert "no perturbation grows at a rate above" in run.printed


def test_a_search_on_a_fine_grid_with_gain_and_loss_says_what_it_has_not_examined(tmp_path):
    run = solve(tmp_path, "-stationary -grid 600 -domain -6,6 -alpha 2 -rho 1 -u0 sech(x) -mass 1 -stability 1",
                "-potential -2*sech(x)^2-0.5i*sech(x)*tanh(x) -eps_dense_size 0 -eps_detection_limit 0.2")
    assert "at frequencies below" in run.printed
    assert run["stability/detection_limit"][0] > 1


def test_a_critical_soliton_is_called_critical(tmp_path):
    run = solve(tmp_path, "-grid 96 -domain -10,10 -alpha 2 -space_order 4 -stationary -u0 sech(x) -nonlinearity n^2",
                "-chemical_potential -0.55 -stability 2")
    assert run["stability/verdict"][0] == CRITICAL
    assert run["stability/symmetry_growth"][0] == pytest.approx(0.0338, abs=1e-4)
    assert "critical" in run.printed
    assert "growth of 0.0338" in run.printed


@pytest.mark.parametrize("options, ranks", [
    ("-alpha 1 -rho 1 -grid 100 -domain -7,7 -chemical_potential -1.5", 1),
    ("-alpha 1 -rho 1 -grid 101 -domain -7,7 -chemical_potential -3", 1),
    ("-alpha 2 -rho 1 -grid 15,15 -domain -5,5 -chemical_potential -2", 2)])
def test_a_badly_resolved_critical_soliton_is_called_critical(tmp_path, options, ranks):
    run = solve(tmp_path, "-stationary -u0 2*sech(2*r) -stability 1", options, ranks=ranks)
    assert run["stability/verdict"][0] == CRITICAL
    assert "use a finer -grid" in run.printed


def test_a_ring_of_two_critical_solitons_is_unstable(tmp_path):
    run = solve(tmp_path, SPECTRAL, "-stationary -alpha 1 -rho 1 -boundary periodic -domain -12,12 -grid 256",
                "-u0 2*sech(2*x-12)+2*sech(2*x+12) -chemical_potential -0.7 -stability 1")
    assert run["stability/verdict"][0] == UNSTABLE


def test_a_growth_that_the_grid_makes_is_doubted(tmp_path):
    """The solitons of a power below 2 are stable."""
    options = "-stationary -alpha 2 -nonlinearity n^1.98 -u0 sech(x) -chemical_potential -1 -grid 100 -domain -12,12"
    coarse = solve(tmp_path, options, "-stability 1")
    assert "the instability at mu = -1 may be only an effect of the grid" in coarse.printed
    fine = solve(tmp_path, options, "-stability 1", SPECTRAL)
    assert fine["stability/verdict"][0] == STABLE
    assert "may be only an effect" not in fine.printed


def test_a_plane_wave_of_the_critical_equation_is_not_critical(tmp_path):
    run = solve(tmp_path, "-stationary -boundary periodic -domain 0,1 -grid 8 -alpha 2 -nonlinearity n^2 -u0 1",
                "-chemical_potential -1 -stability 1")
    assert run["stability/verdict"][0] == STABLE


PT_WELL = "-stationary -grid 80 -domain -10,10 -alpha 2 -rho 1 -u0 sech(x) -stability 1 " \
          "-potential -2*sech(x)^2-1.2i*sech(x)*tanh(x)"


@pytest.mark.parametrize("method", ["", "-eps_dense_size 0"])
def test_a_growing_mode_of_the_shortest_waves_is_named(tmp_path, method):
    run = solve(tmp_path, PT_WELL, "-mass 1", method)
    assert run["stability/verdict"][0] == UNSTABLE_ON_GRID
    assert run["stability/growth_rate"][0] > 0.1
    assert run["stability/resolved_growth_rate"][0] == 0
    assert "Without them the state is stable" in run.printed
    assert "belongs to the grid" in run.printed
    assert SPECTRAL in run.printed


def test_the_error_check_leaves_out_the_modes_of_the_grid(tmp_path):
    run = solve(tmp_path, PT_WELL, "-mass 1 -stability 3 -error_check")
    assert list(run["stability/belongs_to_grid"][0]) == [1, 1, 1]
    assert run["error_check/eigenvalues"] == 0


def test_a_threshold_beside_a_mode_of_the_grid_has_an_error(tmp_path):
    options = ("-stationary -alpha 2 -rho 1 -beta 0 -coupling 1 -domain -10,10 -grid 47 -u0 sech(x);sech(x) "
               "-potential -0.5*sech(x)^2-0.3i*sech(x)*tanh(x) -chemical_potential -1.6 -family -2.4,2 -stability 1")
    coarse = solve(tmp_path, options)
    fine = solve(tmp_path, options, SPECTRAL, "-grid 79")
    assert coarse["stability/verdict"][0] == UNSTABLE_ON_GRID
    error = abs(coarse["thresholds/loses_stability"][0, 0, 0] - fine["thresholds/loses_stability"][0, 0, 0])
    assert error < sum(coarse["threshold_errors/loses_stability"][0, 0]) < 30 * error


def test_the_advice_removes_the_modes_of_the_grid(tmp_path):
    assert solve(tmp_path, PT_WELL, "-mass 1", SPECTRAL)["stability/verdict"][0] == STABLE


def test_a_staggered_state_owns_its_short_waves(tmp_path):
    run = solve(tmp_path, "-stationary -boundary periodic -domain 0,16 -grid 16 -alpha 2 -rho -1 -u0 cos(pi*x)",
                "-dispersion 2-2*cos(k) -chemical_potential 4.2 -stability 1")
    assert run["stability/verdict"][0] == UNSTABLE


def test_the_eigensolver_can_be_watched_where_dense_algebra_alone_would_do(tmp_path):
    assert "EPS nconv" in solve(tmp_path, PT_WELL, "-mass 1 -eps_monitor").printed


@pytest.mark.parametrize("hindrance", ["-st_ksp_max_it 1", "-st_ksp_max_it 5 -eps_dense_size 0", "-st_ksp_rtol 0.01"])
def test_an_eigensolver_that_fails_tries_harder(tmp_path, hindrance):
    expected = eigenvalues(solve(tmp_path, SOLITON))
    assert eigenvalues(solve(tmp_path, SOLITON, hindrance)) == pytest.approx(expected, abs=1e-8)


def test_a_family_goes_on_past_states_of_unknown_stability(tmp_path):
    run = solve(tmp_path, SOLITON, "-family -1.1,2 -st_ksp_max_it 1 -eps_dense_size 0")
    assert list(run["stability/verdict"]) == [UNKNOWN, UNKNOWN]
    assert np.isnan(run["stability/growth_rate"]).all()
    assert "warning: the stability at mu = -1 is unknown" in run.printed


def test_modes_of_a_symbol_with_gain_at_one_wavenumber(tmp_path):
    run = solve(tmp_path, "-modes 3 -boundary periodic -domain -pi,pi -grid 256",
                "-dispersion (k-20)^2+0.5i*(abs(k-20)<0.1)")
    assert complexes(run["modes/eigenvalues"]) == pytest.approx([0.5j, 0.5j, 1], abs=1e-8)


def test_modes_that_rotation_takes_far_below_the_potential(tmp_path):
    options = "-grid 21,21 -domain -4,4 -boundary periodic -alpha 2 -gamma 0.5 -potential r^4/4 -rotation 3 -u0 1"
    run = solve(tmp_path, options, SPECTRAL, "-modes 3")
    assert run["modes/eigenvalues"][:, 0] == pytest.approx(np.linalg.eigvalsh(linear_part(options))[:3], abs=1e-7)


def test_a_mode_with_a_large_residual_is_refused(tmp_path):
    assert_one_error(fnls(tmp_path, "-modes 2 -potential x^2 -grid 100 -st_ksp_rtol 0.01", code=3), "residual")


def test_viewers_leave_the_modes_as_they_are(tmp_path):
    options = "-modes 2 -potential x^2+0.1i*x -grid 60 -domain -6,6"
    viewed = solve(tmp_path, options, "-eps_error_relative -eps_monitor_all")
    assert viewed["modes/eigenvalues"] == pytest.approx(solve(tmp_path, options)["modes/eigenvalues"], abs=1e-12)


@pytest.mark.parametrize("option, words", [("-rg_type ellipse", "leave it out"), ("-eps_two_sided", "leave it out"),
                                           ("-eps_view_vectors", "the output file holds"),
                                           ("-eps_ncv 1000000000", "too many vectors")])
def test_options_that_the_eigensolver_cannot_follow_are_refused(tmp_path, option, words):
    assert_one_error(fnls(tmp_path, "-modes 1", option, code=2), option.split()[0], words)
