"""fnls-sweep against fnls itself, and a small part of runs/paper/reproduce.sh."""
import subprocess

import pytest
from harness import ENVIRONMENT, PROGRAM, ROOT, assert_one_error, solve

PAPER = ROOT / "runs" / "paper"

# v is not u's mirror image here, so that mixing the two up would show.
PROBLEM = ["-options_file", PAPER / "coupled.options", "-options_file", PAPER / "protocol.options",
           "-alpha", "1.9", "-grid", "640", "-v0", "4*sech(x-1)*exp(-9i*x)"]


def sweep(lines, *arguments, ranks=1):
    return subprocess.run([ROOT / "tools" / "launch.sh", str(ranks), PROGRAM.parent / "fnls-sweep", *PROBLEM,
                           *arguments], input="\n".join(lines), env=ENVIRONMENT, capture_output=True, text=True,
                          timeout=120)


def reproduce(folder):
    return subprocess.run([PAPER / "reproduce.sh", "--quick", "--only", "omega", "--out", folder],
                          env={**ENVIRONMENT, "FNLS_BUILD": str(PROGRAM.parent)}, capture_output=True, text=True,
                          timeout=120)


def test_sweep_counts_are_those_of_fnls(tmp_path):
    # No line may inherit the options of the one before it.
    lines = ["-pc_type dncb -pc_omega 3 -pc_circulant tchan -ksp_rtol 1e-9", "-pc_type cpmhss", "-pc_type none",
             "-pc_type dncb -ksp_initial_guess_nonzero true"]
    swept = sweep([*lines, "", "-pc_type none -ksp_max_it 2"], "-sweep_seconds", "0.01", ranks=2)
    assert swept.returncode == 0, swept.stderr
    *rows, unconverged = [row.split() for row in swept.stdout.splitlines()]
    assert len(rows) == len(lines)
    assert unconverged[:2] == ["inf", "inf"]
    for line, (u, v, seconds) in zip(lines, rows):
        assert list(solve(tmp_path, PROBLEM, line)["diagnostics/iterations"][1]) == [int(u), int(v)], line
        assert float(seconds) > 0


def test_sweep_refuses_to_store_a_system():
    swept = sweep(["-pc_type dncb"], "-store_system")
    assert swept.returncode == 2
    assert "leave out -store_system" in swept.stderr


def test_sweep_takes_a_forcing_and_an_order_for_each_component(tmp_path):
    problem = ["-alpha", "1.1;2", "-source", "90*exp(i*t-x^2)", "-ksp_initial_guess_nonzero", "true"]
    counts = sweep(["-pc_type none"], *problem).stdout.split()[:2]
    assert list(solve(tmp_path, PROBLEM, problem, "-pc_type none")["diagnostics/iterations"][1]) == [*map(int, counts)]


@pytest.mark.parametrize("option", ["-pc_omgea", "-alpha"])
def test_sweep_refuses_a_line_that_the_solver_would_ignore(option):
    swept = sweep([f"-pc_type dncb {option} 1.2"])
    assert swept.returncode == 2
    assert_one_error(swept.stderr, option)


def test_at_omega_one_the_spectra_reach_the_papers_imaginary_parts(tmp_path):
    """The paper's DNTB and DNCB lack the factor 1/(2ω). The least eigenvalue t of T sets the largest imaginary part."""
    run = solve(tmp_path, ["-options_file", PAPER / "single.options"],
                "-alpha 1.7 -grid 200 -ts_max_steps 1 -spectra dntb,dncb,pmhss,cpmhss -pc_omega 1")
    t = run["spectra/T"][0]
    for name in ("dntb", "dncb"):
        assert run["spectra/" + name][:, 1].max() / 2 == pytest.approx(1 / (1 + (1 + t) ** 2), abs=2e-4), name
    for name in ("pmhss", "cpmhss"):
        assert run["spectra/" + name][:, 1].max() == pytest.approx((1 - t) / (2 + 2 * t), abs=4e-4), name


def test_reproduction_writes_tables_and_resumes(tmp_path):
    first = reproduce(tmp_path)
    assert first.returncode == 0, first.stderr
    page = (tmp_path / "omega.md").read_text(encoding="utf-8")
    fewest = {row.split("|")[1].strip(): int(row.split("|")[2]) for row in page.splitlines() if row.startswith("| 1.")}
    assert fewest == pytest.approx({"1.1": 7, "1.9": 9}, abs=1)
    assert (tmp_path / "omega.png").read_bytes().startswith(b"\x89PNG")

    lost, *kept = (tmp_path / "cache").rglob("*.npz")
    written = [entry.stat().st_mtime_ns for entry in kept]
    lost.unlink()
    (tmp_path / "omega.md").unlink()
    assert reproduce(tmp_path).returncode == 0
    assert (tmp_path / "omega.md").read_text(encoding="utf-8") == page
    assert lost.exists()
    assert kept
    assert [entry.stat().st_mtime_ns for entry in kept] == written
