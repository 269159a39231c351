"""tools/setup.sh, on a PATH that holds only mocks and a few plain tools."""
import shutil

import pytest
from mocks import ROOT, Sandbox

SETUP = ROOT / "tools/setup.sh"
# Reports the packages in the file `lacking`, as cmake/probe does.
CMAKE = 'if [[ -s lacking ]]; then mkdir -p "$4"; cat lacking >"$4/missing-packages.txt"; exit 1; fi'


@pytest.fixture
def machine(tmp_path):
    sandbox = Sandbox(tmp_path)
    sandbox.environment = {"PATH": str(sandbox.bin), "FNLS_PYTHON": "python"}
    for tool in ("bash", "cat", "dirname", "env", "ln", "mkdir", "mktemp", "rm", "sort"):
        (sandbox.bin / tool).symlink_to(shutil.which(tool))
    for program in ("cc", "c++", "make", "pkg-config", "ip", "h5repack", "xmds2"):
        sandbox.mock(program)
    sandbox.mock("cmake", CMAKE)
    sandbox.mock("python", "[[ ! -e no-python ]] && { (($# > 2)) || echo 4; }")
    sandbox.mock("id", "echo 0")
    sandbox.mock("apt-get", '[[ $* != *install* ]] || rm -f lacking no-python')
    return sandbox


def installed(machine):
    return [call.split("--no-upgrade ")[1] for call in machine.calls("apt-get") if " install " in call]


def test_nothing_is_installed_where_all_is_there(machine):
    machine.mock("id", "echo 1000")
    machine.mock("sudo")
    assert "nothing to install" in machine.run(SETUP, "tests", "bench")
    assert machine.calls("apt-get") == machine.calls("sudo") == []


def test_only_what_is_missing_is_installed_and_only_once(machine):
    (machine.folder / "lacking").write_text("libboost-dev")
    (machine.folder / "no-python").touch()
    (machine.bin / "make").unlink()
    machine.mock("apt-get",
                 'case $* in *essential*) ln -s cc bin/make;; *-dev*) rm lacking;; *h5py*) rm no-python;; esac')
    for _ in range(2):
        machine.run(SETUP)
        assert installed(machine) == ["build-essential", "libboost-dev",
                                      "python3-h5py python3-matplotlib python3-pil"]
        assert sum(call.endswith("update") for call in machine.calls("apt-get")) == 1


def test_a_user_goes_through_sudo(machine):
    (machine.folder / "lacking").write_text("libgtest-dev")
    machine.mock("id", "echo 1000")
    assert "have root run: apt-get install libgtest-dev" in machine.run(SETUP, "tests", code=1)
    machine.mock("sudo", 'exec "$@"')
    machine.run(SETUP, "tests")
    assert installed(machine) == ["libgtest-dev"]
    assert len(machine.calls("sudo")) == 2


def test_slepc_is_installed_if_it_can_be(machine):
    machine.mock("cmake", 'mkdir -p "$4"; echo libslepc-real-dev >"$4/optional-packages.txt"')
    machine.run(SETUP)
    assert installed(machine) == ["libslepc-real-dev"]
    machine.mock("id", "echo 1000")
    assert "going on without SLEPc" in machine.run(SETUP)


def test_another_system_is_told_what_it_lacks(machine):
    (machine.bin / "apt-get").unlink()
    (machine.bin / "cmake").unlink()
    assert "no apt-get here; provide the equivalents of: cmake" in machine.run(SETUP, code=1)


@pytest.mark.parametrize("apt, message", [("exit 100", "could not install: libfftw3-dev"), ("", "did not provide")])
def test_an_installation_that_does_not_help_is_an_error(machine, apt, message):
    (machine.folder / "lacking").write_text("libfftw3-dev")
    machine.mock("apt-get", apt)
    assert message in machine.run(SETUP, code=1)


def test_a_fault_that_no_package_mends_installs_nothing(machine):
    machine.mock("cmake", "echo wrong PETSC_DIR >&2; exit 1")
    assert "wrong PETSC_DIR" in machine.run(SETUP, code=1)
    assert machine.calls("apt-get") == []


def test_an_unknown_group_is_refused(machine):
    assert "no group 'test'" in machine.run(SETUP, "test", code=2)
