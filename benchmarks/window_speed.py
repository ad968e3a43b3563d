"""Windows and transport beside POT and SciPy: python -m benchmarks.window_speed [PART]"""

from functools import partial

import numpy as np
from scipy.io import loadmat

import recp
from benchmarks.common import data_folder, print_header, print_row, run_parts, seconds
from benchmarks.ecp_speed import processor_seconds
from benchmarks.window_baselines import BASELINES, halton, trace
from recp._ranks.assignment import cost_matrix, solve

WINDOW, ROWS = 250, 12_500


def windows() -> None:
    values = loadmat(min((data_folder() / "activity/HASC2011").glob("*.mat")))["Y"][:ROWS].astype(
        float
    )
    sampled = np.linspace(WINDOW, ROWS - WINDOW, 50).astype(int)
    print_header("statistic", "afresh, µs", "recp, µs", "ratio", "ratio on one thread")
    for name, baseline in BASELINES.items():
        if "energy" in name:
            baseline = partial(baseline, grid=halton(2 * WINDOW, values.shape[1]))
        afresh = seconds(partial(trace, baseline, values, WINDOW, sampled), 3) / len(sampled)
        options = {"statistic": name, "threshold": 1e9, "bandwidth": 1.0}
        ours = partial(recp.sliding_window, values, WINDOW, **options)
        expected = trace(baseline, values, WINDOW, sampled)
        np.testing.assert_allclose(ours().trace[sampled], expected, rtol=1e-3, atol=1e-9)
        both, one = (seconds(partial(ours, n_jobs=k), 3) / (ROWS - 2 * WINDOW + 1) for k in (2, 1))
        print_row(
            name, [f"{afresh * 1e6:.0f}", f"{both * 1e6:.3g}", afresh / both, afresh / one], ".0f"
        )


def epsilons() -> None:
    """Processor milliseconds for one position of soft rank energy."""
    rng, positions, each = np.random.default_rng(100), 100, (1, 0.1, 0.01, 0.001)
    n = 2 * WINDOW + positions - 1
    samples = {
        "1 normal column": rng.normal(size=(n, 1)),
        "3 normal columns": rng.normal(size=(n, 3)),
        "10 normal columns": rng.normal(size=(n, 10)),
        "2 Cauchy columns": rng.standard_cauchy((n, 2)),
        "3 Poisson counts": rng.poisson(2, (n, 3)),
    }
    slide = partial(recp.sliding_window, statistic="soft_rank_energy", threshold=1e9, n_jobs=1)
    slide(rng.normal(size=(30, 2)), 5)
    print_header("data", *(f"ε = {epsilon}" for epsilon in each))
    for name, X in samples.items():
        times = [processor_seconds(partial(slide, epsilon=e), X, WINDOW, repeats=1) for e in each]
        print_row(name, [1000 * time / positions for time in times], ".1f")


def transport() -> None:
    """In processor time, with POT already imported."""
    import ot

    rng, n = np.random.default_rng(0), 3000
    samples = {
        "4 binary columns": rng.integers(2, size=(n, 4)),
        "3 Poisson counts": rng.poisson(2, (n, 3)),
        "3 digits": rng.integers(10, size=(n, 3)),
        "3 normal columns": rng.normal(size=(n, 3)),
    }

    def own(X, grid):
        return solve(cost_matrix(X, grid))

    def pot(X, grid):
        kinds, counts = np.unique(X, axis=0, return_counts=True)
        return ot.emd(counts / 1.0, np.ones(n), cost_matrix(kinds, grid), numItermax=10**9)

    recp.rank_transform(rng.normal(size=(100, 2)))
    print_header("3000 rows", "distinct", "own solver, s", "POT, s", "rank_transform, s")
    for name, X in samples.items():
        given = X.astype(float), halton(*X.shape)
        times = [processor_seconds(solver, *given, repeats=1) for solver in (own, pot)]
        times.append(processor_seconds(recp.rank_transform, X, repeats=1))
        print_row(name, [str(len(np.unique(X, axis=0))), *times])


if __name__ == "__main__":
    run_parts(windows, epsilons, transport)
