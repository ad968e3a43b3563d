"""Speed beside ecp and other peers, and of the scan itself: python -m benchmarks.speed [PART]"""

import subprocess
import sys
import tempfile
from functools import partial

import numpy as np

import recp
from benchmarks.accuracy import kernel_cpd
from benchmarks.common import in_new_process, print_header, print_row, run_parts, seconds
from benchmarks.ecp_oracle import ABSENT, r_has, run_r
from recp._ranks.views import View
from recp._scans.exact import split_and_matrix
from recp._scans.permutations import shuffled_orders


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
                f'`ranks="{ranks}"`': partial(recp.divisive, X, ranks=ranks, block_size=1, n_jobs=2)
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
        theirs = (
            run_r("ecp", [(X, code + "['estimates']")])[0]["seconds"][0] if r_has("ecp") else None
        )
        for label, call in calls.items():
            ours = seconds(call, 7)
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
        default, single_rows, plain, one_core = (
            seconds(partial(recp.divisive, X, **run), 3) for run in runs
        )
        print_row(name, [default, default / single_rows, default / plain, one_core / default])


def lengths() -> None:
    """Time against length, with four changes in three columns; it draws docs/figures/speed.png."""
    from changeforest import changeforest
    from matplotlib.figure import Figure

    peers = {
        "recp": recp.divisive,
        "KernelCPD": kernel_cpd,
        "changeforest": lambda X: changeforest(X, "random_forest", "bs"),
    }
    rows, times = (300, 1000, 3000, 10_000), []
    print_header("rows", *(f"{name}, s" for name in [*peers, "ecp"]), "changeforest over recp")
    for n in rows:
        X = recp.datasets.make_changes([n // 5] * 5, n_columns=3, size=1.5)[0]
        found = [
            seconds(partial(call, X), 5 if n < 3000 or name == "recp" else 1)
            for name, call in peers.items()
        ]
        code = "e.divisive(X)['estimates']"
        found.append(
            run_r("ecp", [(X, code)])[0]["seconds"][0] if n <= 300 and r_has("ecp") else None
        )
        print_row(f"{n:,}", [*found, found[2] / found[0]], ".3g")
        times.append(found)
    ax = Figure((6.5, 4), layout="constrained").subplots()
    for name, own in zip([*peers, "ecp"], np.array(times, float).T, strict=True):
        ax.loglog(rows, own, "o-", label=name, lw=2.5 if name == "recp" else 1.2)
    ax.set(xlabel="rows", ylabel="seconds")
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(frameon=False)
    ax.figure.savefig("docs/figures/speed.png", dpi=110)


def start_up() -> None:
    print_header("measure", "value")
    command = [sys.executable, "-m", "recp", "detect", "datasets/example.csv"]
    warm = seconds(partial(subprocess.run, command, capture_output=True, check=True))
    with tempfile.TemporaryDirectory() as cache:
        code = "from recp._cli.main import main; main(['detect', 'datasets/example.csv', '-q'])"
        cold = in_new_process(code, NUMBA_CACHE_DIR=cache)[0]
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
    run_parts(beside_ecp, defaults, lengths, start_up, scan)
