"""No fault in numba's cache stops a kernel, or gives it the wrong code."""

import os
import shutil

import pytest

from tests.support import ROOT, run_python

SCRIPT = "{}\nfrom recp._kernels.tiny import tiny\nprint(tiny(), len(tiny.stats.cache_hits))"
# Permissions do not bind root, so refuse at the place where each folder is tried.
READ_ONLY = """
import tempfile
def refuse(*args, usual=tempfile.TemporaryFile, dir):
    if {!r} in dir:
        raise PermissionError
    return usual(dir=dir)
tempfile.TemporaryFile = refuse
"""
FULL = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))"


class Package:
    """A copy of recp with a kernel that compiles in no time."""

    def __init__(self, folder):
        shutil.copytree(ROOT / "recp", folder / "recp", ignore=shutil.ignore_patterns("*.nb?"))
        self.folder = folder
        self.write(1)

    def write(self, value):
        source = f"from recp._kernels.jit import kernel\n@kernel\ndef tiny():\n    return {value}\n"
        (self.folder / "recp" / "_kernels" / "tiny.py").write_text(source)

    def run(self, prelude="", **variables):
        """The kernel's value, whether it came from the cache, and whether there was a warning."""
        env = os.environ | {"NUMBA_CACHE_DIR": "", "XDG_CACHE_HOME": str(self.folder / "home")}
        done = run_python("-c", SCRIPT.format(prelude), cwd=self.folder, env=env | variables)
        assert done.returncode == 0, done.stderr
        return *map(int, done.stdout.split()), "could not be saved" in done.stderr


@pytest.fixture
def warm(tmp_path):
    package = Package(tmp_path)
    assert package.run() == (1, 0, False)
    return package


@pytest.mark.parametrize(
    ("ending", "damage"),
    [("nbi", lambda data: b""), ("nbc", lambda data: data[:200] + bytes(999) + data[1199:])],
)
def test_a_damaged_file_is_compiled_again_and_mended(warm, ending, damage):
    (file,) = warm.folder.rglob(f"tiny*.{ending}")
    file.write_bytes(damage(file.read_bytes()))
    assert [warm.run(), warm.run()] == [(1, 0, False), (1, 1, False)]


def test_a_failed_write_is_told_and_leaves_no_older_code(warm):
    pytest.importorskip("resource")
    warm.write(20)
    assert [warm.run(FULL), warm.run()] == [(20, 0, True), (20, 0, False)]


def test_the_wait_for_the_compiler_is_explained_to_those_who_ask(tmp_path):
    package = Package(tmp_path)
    asking = "from recp._base.runtime.progress import explains_waits; explains_waits.set(True)"
    script = SCRIPT.format(asking)
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    said = [run_python("-c", script, cwd=package.folder, env=env).stderr for _ in range(2)]
    assert ["compiling" in each for each in said] == [True, False]


@pytest.mark.parametrize("is_changed", [False, True])
def test_numbas_own_compiler_stands_in_only_if_the_lean_one_fails(tmp_path, is_changed):
    prelude = "from recp._kernels import pipeline; pipeline._Lower.lower_inst = None\n" * is_changed
    prelude += "import numba\nown = numba.core.compiler.Compiler.define_pipelines\n"
    prelude += "numba.core.compiler.Compiler.define_pipelines = lambda s: print(7) or own(s)"
    assert Package(tmp_path).run(prelude) == (7,) * is_changed + (1, 0, False)


HELPED = """
import os, time
from pathlib import Path
from recp._kernels.helper import helped_by
from recp._kernels.tiny import tiny
from rehearsal import rehearse
with helped_by(rehearse):
    tiny()
    for _ in range(0 if tiny.stats.cache_hits else 600):
        if Path("helper").exists():
            break
        time.sleep(0.1)
    try:
        print(os.waitpid(-1, os.WNOHANG) == (0, 0))
    except ChildProcessError:
        print(False)
os.waitpid(-1, os.WNOHANG)
"""


@pytest.mark.skipif(os.name != "posix", reason="It waits for child processes by number.")
def test_a_helper_runs_only_while_there_is_compiling_and_ends_with_the_call(tmp_path):
    Package(tmp_path)
    rehearsal = (
        "import time\ndef rehearse():\n    open('helper', 'w').close()\n    time.sleep(99)\n"
    )
    (tmp_path / "rehearsal.py").write_text(rehearsal)
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    runs = [run_python("-c", HELPED, cwd=tmp_path, env=env) for _ in range(2)]
    assert [each.stdout.strip() for each in runs] == ["True", "False"]
    assert all("ChildProcessError" in each.stderr for each in runs)


def test_the_rehearsal_compiles_what_a_search_calls_and_in_no_other_form():
    script = """
import recp
from recp._kernels import cusum_scan, energy_scan, landmarks, shuffle
from recp._scans.multiscale.segment import rehearse
kernels = cusum_scan.scan_cusums, energy_scan.scan_energies, landmarks.project, shuffle.shuffle
for call in rehearse, lambda: recp.divisive(recp.datasets.make_changes([99, 99], n_columns=3)[0]):
    call()
    print(*(len(each.signatures) for each in kernels))
"""
    assert run_python("-c", script).stdout.split() == ["1"] * 8


def test_a_read_only_cache_is_used(warm):
    assert warm.run(READ_ONLY.format("")) == (1, 1, False)
    elsewhere = str(warm.folder / "empty")
    assert warm.run(READ_ONLY.format("__pycache__"), NUMBA_CACHE_DIR=elsewhere) == (1, 1, False)


def test_running_without_the_compiler_is_refused_in_a_sentence():
    env = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = run_python("-m", "recp", "detect", "datasets/example.csv", "-q", env=env)
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
    assert "Unset NUMBA_DISABLE_JIT" in done.stderr
