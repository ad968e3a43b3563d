"""Interrupts, progress, threads, forks, caches and memory."""

import multiprocessing
import os
import select
import shutil
import signal
import subprocess
import sys
import threading
import types
from concurrent.futures import CancelledError, ThreadPoolExecutor

import numpy as np
import pytest

import recp
from recp._base.runtime import cgroups, job, memory, progress
from recp._base.runtime.job import Job, checkpoint, together
from tests.support import ROOT, run_python, steps

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs fork, signals and terminals")

ENDLESS = """
import numpy, recp, signal
signal.signal(signal.SIGINT, signal.default_int_handler)
recp.divisive(numpy.random.default_rng(0).normal(size=(4000, 8)), permutations=10**6)
"""


@posix_only
def test_a_terminal_shows_progress_and_ctrl_c_stops_the_run():
    import termios

    screen, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (24, 100))
    child = subprocess.Popen([sys.executable, "-c", ENDLESS], stderr=terminal, cwd=ROOT)
    try:
        shown = b""
        while b"steps" not in shown:
            assert select.select([screen], [], [], 120)[0]
            shown += os.read(screen, 1000)
        child.send_signal(signal.SIGINT)
        assert child.wait(timeout=30) == -signal.SIGINT  # The run itself would take minutes.
    finally:
        child.kill()
        os.close(screen)
        os.close(terminal)


@pytest.mark.parametrize(
    ("notebook", "wanted", "shown"),
    [(False, True, False), (True, True, True), (True, False, False)],
)
def test_progress_shows_in_a_notebook_and_not_in_a_pipe(
    rng, monkeypatch, capsys, notebook, wanted, shown
):
    shell = types.SimpleNamespace(kernel=object()) if notebook else None
    monkeypatch.setitem(sys.modules, "IPython", types.SimpleNamespace(get_ipython=lambda: shell))
    monkeypatch.setattr(progress, "_DELAY_SECONDS", 0)
    recp.divisive(steps(rng), progress=wanted)
    out, err = capsys.readouterr()
    assert (out, bool(err)) == ("", shown)


def test_an_abandoned_job_stops_its_running_task():
    started = threading.Event()

    def spin():
        started.set()
        while True:
            checkpoint()

    abandoned = Job(1, progress=False)
    future = abandoned.submit(spin)
    started.wait()
    abandoned.__exit__(KeyboardInterrupt)
    assert isinstance(future.exception(timeout=30), CancelledError)


def test_an_idle_thread_helps_a_task():
    both = threading.Barrier(2, timeout=30)
    with Job(2, progress=False) as two:
        assert sorted(two.run(together, lambda _: both.wait(), "ab", np.inf)) == [0, 1]


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_tasks_that_share_work_do_each_part_once_and_in_order(threads):
    calls = []

    def spelled(word):
        calls.append(word)
        return word if len(word) == 4 else together(spelled, [word + "a", word + "b"], np.inf)

    with Job(threads, progress=False) as busy:
        found = np.ravel(busy.map(spelled, "abc")).tolist()
    assert found == sorted(set(found))
    assert (len(found), len(calls)) == (3 * 8, 3 * 15)


def test_a_helpers_error_reaches_the_caller():
    with Job(2, progress=False) as two, pytest.raises(ZeroDivisionError):
        two.run(together, lambda x: 1 / x, [1, 0], np.inf)


@pytest.mark.parametrize("block_size", ["auto", 1])
@pytest.mark.parametrize("kind", ["plain", "line", "season", "autocorrelated", "clustered"])
def test_threads_change_no_answer_on_any_background(rng, kind, block_size):
    times, X = np.arange(3000)[:, None], rng.normal(size=(3000, 3))
    X = {
        "plain": X,
        "line": X + times / 200,
        "season": X + 2 * np.sin(times / 3),
        "autocorrelated": X + 0.4 * np.roll(X, 1, axis=0),
        "clustered": X * np.exp(np.repeat(rng.normal(size=(300, 1)), 10, axis=0) / 2),
    }[kind] + 3 * (times >= 1700)
    one, two = (recp.divisive(X, block_size=block_size, n_jobs=n_jobs) for n_jobs in (1, 2))
    assert (repr(one), one.settings) == (repr(two), two.settings)
    assert np.abs(two.change_points - 1700).min() < 5


def summary(X):
    return repr(recp.divisive(X))


def test_concurrent_callers_get_their_own_answers(rng):
    inputs = [steps(rng) for _ in range(6)]
    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(summary, inputs)) == list(map(summary, inputs))
    assert not [thread for thread in threading.enumerate() if thread.name == "recp"]


@posix_only
@pytest.mark.filterwarnings("ignore:.*fork")
def test_it_works_after_fork(rng):
    X = steps(rng)
    expected = summary(X)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(summary, [X]).get(timeout=120) == expected


def test_it_works_where_no_cache_can_be_written():
    # Permissions do not bind root, so refuse at the place where each folder is tried.
    script = """
import tempfile
def refuse(*args, **options):
    raise PermissionError
tempfile.TemporaryFile = refuse
import recp
from recp._kernels.pairwise import pairwise
print(recp.rank_transform([[0, 1], [1, 0]]).shape, pairwise.stats.cache_path)
"""
    assert run_python("-c", script).stdout == "(2, 2) None\n"


def test_a_cached_kernel_is_compiled_again_when_one_that_it_calls_changes(tmp_path):
    shutil.copytree(ROOT / "recp", tmp_path / "recp", ignore=shutil.ignore_patterns("__pycache__"))
    source = "from recp._kernels.jit import kernel\n{}\n@kernel\ndef {}():\n    return {}\n"
    folder = tmp_path / "recp" / "_kernels"
    caller = source.format("from recp._kernels.inner import inner", "outer", "inner()")
    (folder / "outer.py").write_text(caller)
    script = "from recp._kernels.outer import outer as f; print(f(), len(f.stats.cache_hits))"
    answers = []
    for value in (1, 1, 20):
        (folder / "inner.py").write_text(source.format("", "inner", value))
        answers.append(run_python("-c", script, cwd=tmp_path).stdout.split())
    assert answers == [["1", "0"], ["1", "1"], ["20", "0"]]


def test_cached_kernels_load_without_the_compiler_or_linear_algebra():
    command = "-X", "importtime", "-m", "recp", "detect", str(ROOT / "datasets/example.csv")
    compiling, cached = (run_python(*command) for _ in range(2))
    assert "2 change points" in cached.stdout == compiling.stdout
    heavy = "numba.np.arraymath", "scipy.linalg", "scipy.stats", "matplotlib"
    assert not [name for name in heavy if name in cached.stderr]


def test_help_imports_nothing_heavy():
    run = run_python("-X", "importtime", "-m", "recp", "--help")
    assert "detect" in run.stdout
    assert not [name for name in ("numba", "numpy", "pandas") if name in run.stderr]


def test_a_job_that_cannot_fit_is_refused():
    with pytest.raises(MemoryError, match=r"1,000,000 rows needs about .* GB"):
        recp.rank_transform(np.zeros((10**6, 2)))


def test_too_many_projections_are_refused(rng, monkeypatch):
    monkeypatch.setattr(memory, "available_bytes", lambda: 2**33)
    x, many = rng.normal(size=(60, 2)), {"statistic": "swqt", "projections": 10**9}
    with pytest.raises(ValueError, match=r"1,000,000,000 directions .* Lower projections"):
        recp.sliding_window(x, window=10, **many)
    with pytest.raises(ValueError, match="Lower projections"):
        recp.two_sample_test(x, x, **many)


def test_the_memory_check_covers_the_scan(rng, monkeypatch):
    monkeypatch.setattr(memory, "available_bytes", lambda: 2**28)
    with pytest.raises(ValueError, match=r"0\.2 GB is available"):
        recp.divisive(rng.normal(size=(6000, 2)), search="exact")


@pytest.mark.parametrize(
    "files",
    [
        {
            "self": "0::/batch/one",
            "batch/memory.max": 9 * 2**30,
            "batch/memory.current": 12 * 2**30 - 1000,
            "batch/memory.stat": f"anon 7\nactive_file {2**30}\ninactive_file {2**31}",
            "batch/cpu.max": "50000 100000",
            "batch/one/memory.max": "max",
            "batch/one/cpu.max": "max 100000",
        },
        {
            "self": "4:memory:/one\n2:cpu,cpuacct:/one",
            "memory/one/memory.limit_in_bytes": 9 * 2**30,
            "memory/one/memory.usage_in_bytes": 10 * 2**30 - 1000,
            "memory/one/memory.stat": f"inactive_file 5\ntotal_inactive_file {2**30}",
            "cpu/cpu.cfs_quota_us": -1,
            "cpu/cpu.cfs_period_us": 100000,
            "cpu/one/cpu.cfs_quota_us": 100000,
            "cpu/one/cpu.cfs_period_us": 100000,
        },
    ],
)
def test_a_container_limits_memory_by_what_is_left_and_threads_by_its_quota(
    files, tmp_path, monkeypatch
):
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{content}\n")
    monkeypatch.setattr(cgroups, "_MEMBERSHIP", tmp_path / "self")
    monkeypatch.setattr(cgroups, "_ROOT", tmp_path)
    monkeypatch.setattr(job, "_core_quotas", cgroups.core_quotas)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    assert memory.available_bytes() == 1000
    assert (Job(-1, False).threads, Job(3, False).threads) == (1, 3)
