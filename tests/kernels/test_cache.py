"""No fault in the cache stops a kernel, or gives it the wrong code."""

import os
import shutil

import numpy as np
import pytest

from recp._kernels.jit import kernel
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
    "damage", [lambda data: b"", lambda data: data[:200] + bytes(999) + data[1199:]]
)
def test_a_damaged_file_is_compiled_again_and_mended(warm, damage):
    (file,) = warm.folder.rglob("*.tiny-*.nbc")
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


def test_a_kernel_counts_negative_indices_from_the_end():
    @kernel
    def ends(row, table, back):
        row[back] = row[-2]
        return row[-1], table[-1, back], table[0, -2]

    row, table = np.arange(9.0)[3:6], np.arange(12).reshape(4, 3)[1:3]
    assert ends(row, table, -1) == (4.0, 8, 4)


@pytest.mark.parametrize(
    ("change", "warns"),
    [
        ("del numba.core.compiler.CompileResult._reduce", True),
        ("del numba.core.compiler.CompileResult._rebuild", False),
    ],
)
def test_a_change_in_numbas_private_parts_only_costs_a_compilation(tmp_path, change, warns):
    package = Package(tmp_path)
    assert [package.run(f"import numba; {change}") for _ in range(2)] == [(1, 0, warns)] * 2


def test_each_signature_and_processor_has_its_own_code(warm):
    assert warm.run(NUMBA_CPU_NAME="generic") == (1, 0, False)
    assert warm.run() == (1, 1, False)
    script = "from recp._kernels.tiny import twice; print(twice({}))"
    with (warm.folder / "recp" / "_kernels" / "tiny.py").open("a") as file:
        file.write("@kernel\ndef twice(x):\n    return 2 * x\n")
    runs = [run_python("-c", script.format(x), cwd=warm.folder) for x in (1, 0.25)]
    assert [run.stdout for run in runs] == ["2\n", "0.5\n"]


def test_a_read_only_cache_is_used(warm):
    assert warm.run(READ_ONLY.format("")) == (1, 1, False)
    elsewhere = str(warm.folder / "empty")
    assert warm.run(READ_ONLY.format("__pycache__"), NUMBA_CACHE_DIR=elsewhere) == (1, 1, False)


def test_running_without_the_compiler_is_refused_in_a_sentence():
    env = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = run_python("-m", "recp", "detect", "datasets/example.csv", "-q", env=env)
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
    assert "Unset NUMBA_DISABLE_JIT" in done.stderr
