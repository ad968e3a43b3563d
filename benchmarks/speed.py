"""Speed beside ecp and other peers, and of the scan itself: python -m benchmarks.speed [PART]"""

import os
import pickle
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

import recp
from benchmarks.accuracy import kernel_cpd
from benchmarks.common import (
    data_folder,
    in_new_process,
    print_header,
    print_row,
    run_parts,
    seconds,
    seconds_in_turn,
)
from benchmarks.ecp_oracle import ABSENT, r_has, run_r
from benchmarks.long_series import on_a_background
from benchmarks.real_series import all_series
from benchmarks.reported_more import classes
from recp._ranks.views import View
from recp._scans.exact import split_and_matrix
from recp._scans.permutations import shuffled_orders

_EXAMPLE = os.path.abspath("datasets/example.csv")
_PATIENCE_SECONDS = 4  # A method that takes longer is not tried on more rows.
# An installed package has its bytecode.
_AS_INSTALLED = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
# The first rows of the first series load the kernels.
_TIMED = """
import pickle, sys, time, warnings, recp
warnings.simplefilter("ignore")
series = pickle.load(sys.stdin.buffer)
for each in series[:5]:
    recp.divisive(each[: min(len(each) // 2, 2000)])
started = time.process_time()
for each in series:
    recp.divisive(each, n_jobs=1)
print(time.process_time() - started)
"""


def real_sets():
    return {
        "DJIA": recp.datasets.load_djia().to_numpy()[::-1],
        "ACGH": recp.datasets.load_acgh().to_numpy(),
    }


def beside_ecp() -> None:
    if not r_has("ecp"):
        print(ABSENT)
    rows = np.random.default_rng(0).normal(size=(1000, 1)) + (np.arange(1000) >= 500)[:, None]
    cases = [
        (
            f"{name}, e.divisive",
            X,
            "e.divisive(X)",
            {
                f'`ranks="{ranks}", block_size=1`': partial(
                    recp.divisive, X, ranks=ranks, block_size=1, n_jobs=2
                )
                for ranks in ("none", "auto")
            },
        )
        for name, X in real_sets().items()
    ]
    cases.append(
        (
            "1000 single rows, e.agglo",
            rows,
            "e.agglo(X)",
            {"`e_agglo`": partial(recp.ecp.e_agglo, rows)},
        )
    )
    print_header("work", "recp call", "ecp, s", "recp, s", "ratio")
    for name, X, code, calls in cases:
        # Before and after ecp's long run, since a shared machine drifts.
        times = {label: [seconds(call, 1) for _ in range(9)] for label, call in calls.items()}
        theirs = (
            run_r("ecp", [(X, code + "['estimates']")])[0]["seconds"][0] if r_has("ecp") else None
        )
        for label, call in calls.items():
            ours = np.median(times[label] + [seconds(call, 1) for _ in range(9)])
            print_row(
                name,
                [label, theirs and f"{theirs:.0f}", f"{ours:.3g}", theirs and theirs / ours],
                ".0f",
            )


def defaults() -> None:
    sets = real_sets() | {
        "100,000 × 3": recp.datasets.make_changes([5000] * 20, n_columns=3, size=1.5)[0]
    }
    print_header(
        "series",
        "default, s",
        "over `block_size=1`",
        "over no trend or season",
        "gain from the second core",
    )
    for name, X in sets.items():
        runs = [
            {"n_jobs": 2},
            {"n_jobs": 2, "block_size": 1},
            {"n_jobs": 2, "trend": "none", "period": None},
            {"n_jobs": 1},
        ]
        calls = [partial(recp.divisive, X, **run) for run in runs]
        default, single_rows, plain, one_core = seconds_in_turn(calls, 9)
        print_row(name, [default, default / single_rows, default / plain, one_core / default])


def lengths() -> None:
    """Time against length, with four changes in three columns; it draws docs/figures/speed.png."""
    from changeforest import changeforest
    from matplotlib.figure import Figure

    def timed(call):
        return lambda X: seconds(partial(call, X), 9 if len(X) <= 1000 else 3)

    def ecp(X):
        return run_r("ecp", [(X, "e.divisive(X)['estimates']")])[0]["seconds"][0]

    methods = {
        "recp": timed(recp.divisive),
        "KernelCPD": timed(kernel_cpd),
        "changeforest": timed(lambda X: changeforest(X, "random_forest", "bs")),
    }
    if r_has("ecp"):
        methods["ecp"] = ecp
    else:
        print(ABSENT)
    rows, times = (150, 300, 1000, 3000, 10_000), [[0.0] * len(methods)]
    print_header("rows", *(f"{name}, s" for name in methods))
    for n in rows:
        X = recp.datasets.make_changes([n // 5] * 5, n_columns=3, size=1.5)[0]
        going = [last is not None and last < _PATIENCE_SECONDS for last in times[-1]]
        times.append([f(X) if go else None for f, go in zip(methods.values(), going, strict=True)])
        print_row(f"{n:,}", times[-1], ".2g")
    ax = Figure((6.5, 4), layout="constrained").subplots()
    for name, own in zip(methods, np.array(times[1:], float).T, strict=True):
        ax.loglog(rows, own, "o-", label=name, lw=2.5 if name == "recp" else 1.2)
    ax.set(xlabel="rows", ylabel="seconds")
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(frameon=False)
    ax.figure.savefig("docs/figures/speed.png", dpi=110)


def many() -> None:
    """Series of 200 rows with one change; RECP_SERIES sets how many."""
    from changeforest import changeforest

    count = int(os.getenv("RECP_SERIES", "1000"))
    series = [recp.datasets.make_changes([100, 100], size=1.5, seed=k)[0] for k in range(count)]
    recp.divisive(series[0])
    theirs = seconds(lambda: [changeforest(X, "random_forest", "bs") for X in series], 1)
    with ProcessPoolExecutor(2) as pool:
        times = [
            seconds(partial(recp.detect_many, series, n_jobs=2, executor=each), 1)
            for each in (None, pool)
        ]
    print_header(f"{count} series", "recp, s", "a loop of changeforest, s", "ratio")
    for name, ours in zip(("two threads", "two processes"), times, strict=True):
        print_row(name, [ours, theirs, theirs / ours])


def start_up() -> None:
    print_header("measure", "value")
    command = [sys.executable, "-m", "recp", "detect", _EXAMPLE]
    run = partial(subprocess.run, command, env=_AS_INSTALLED, capture_output=True, check=True)
    warm = seconds(run, 11)
    with tempfile.TemporaryDirectory() as fresh:  # The package's own folder holds compiled code.
        shutil.copytree("recp", f"{fresh}/recp", ignore=shutil.ignore_patterns("*.nbc"))
        cold = seconds(partial(run, cwd=fresh), 1)
    print_row("the first command, which compiles, s", [cold], ".1f")
    print_row("each command after it, s", [warm], ".1f")
    merge = "agglomerative(recp.datasets.make_changes([2500] * 2)[0], member=range(5000)"
    for name, call in {
        "ACGH": "divisive(recp.datasets.load_acgh(), block_size=1)",
        "merging 5000 single rows": f"{merge})",
        'the same, `ranks="none"`': f"{merge}, ranks='none')",
    }.items():
        print_row(
            f"peak memory, {name}, MB", [in_new_process(f"import recp; recp.{call}")[1]], ".0f"
        )


def works():
    """By name, some series that are analysed in turn."""
    rng = np.random.default_rng(0)
    return {
        "`classes`, five tables": [classes(np.random.default_rng(s))[0] for s in range(5000, 5005)],
        "the 70 real series": list(all_series().values()),
        "`sp500.csv`": [recp.read(data_folder() / "finance/sp500.csv", quiet=True)],
        "1000 rows of 100 walks": [rng.normal(size=(1000, 100)).cumsum(axis=0)],
        "100 rows of 10,000 columns": [rng.normal(size=(100, 10_000))],
        "ACGH": [real_sets()["ACGH"]],
        "a million rows with a background": [on_a_background(10**6)[0]],
    }


def beside_revision() -> None:
    """Processor seconds on one thread, beside recp at the git revision RECP_REVISION; by default
    the last commit. RECP_WORKS keeps only the first so many works.
    """
    with tempfile.TemporaryDirectory() as theirs:
        archive = subprocess.check_output(["git", "archive", os.getenv("RECP_REVISION", "HEAD")])
        subprocess.run(["tar", "-x", "-C", theirs], input=archive, check=True)
        print_header("work", "this tree, s", "that revision, s", "times sooner")
        for name, series in list(works().items())[: int(os.getenv("RECP_WORKS", "99"))]:
            run = partial(subprocess.check_output, input=pickle.dumps(series), env=_AS_INSTALLED)
            ours, other = (float(run([sys.executable, "-c", _TIMED], cwd=f)) for f in (".", theirs))
            print_row(name, [ours, other, other / ours], ".1f")


def scan() -> None:
    """The floor is NumPy's maximum of the same int16 matrix: one streaming pass."""
    rng = np.random.default_rng(0)
    print_header("rows", "ns per (τ, κ)", "floor, ns", "ratio")
    for n in (500, 1138, 2215, 5000):
        matrix = split_and_matrix(View(rng.normal(size=(n, 3)), 1), 30, False)[1]
        orders, splits = shuffled_orders(rng, 20, n, 1), (n - 59) * (n - 58) / 2
        ours = seconds(partial(matrix.largest_q, orders, 30, False)) / 20 / splits
        floor = seconds(matrix._cells.max, 50) / splits
        print_row(f"{n:,}", [ours * 1e9, floor * 1e9, ours / floor])


if __name__ == "__main__":
    run_parts(beside_ecp, defaults, lengths, many, start_up, beside_revision, scan)
