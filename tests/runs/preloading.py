"""Mocks of the system's calls, which are compiled and then preloaded into the program."""
import subprocess
from pathlib import Path

from harness import ENVIRONMENT


def preloaded(tmp_path_factory, source):
    """The environment variables that put the functions of a C file in this folder before the system's."""
    library = tmp_path_factory.mktemp("mock") / "mock.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, Path(__file__).with_name(source)], check=True)
    sanitizer = ENVIRONMENT.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"
    return {"LD_PRELOAD": str(library), "ASAN_OPTIONS": sanitizer}
