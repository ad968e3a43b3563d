"""Accuracy beside ruptures, changeforest and ecp: python -m benchmarks.accuracy [PART]"""

import importlib.util

import numpy as np

import recp
from benchmarks import more_scenarios, scenarios
from benchmarks.common import print_header, print_row, repeat, run_parts

SEEDS = range(50)
SETS = {
    "shared": scenarios.CHANGES,
    "further": more_scenarios.CHANGES,
    "dependent": scenarios.DEPENDENT_CHANGES,
}
COMMON = {"min_size": 20, "n_jobs": 1}


def kernel_cpd(X):
    from ruptures import KernelCPD

    scaled = (X - X.mean(axis=0)) / X.std(axis=0)
    return KernelCPD("rbf", min_size=20).fit(scaled).predict(pen=2)[:-1]


def change_forest(X):
    from changeforest import Control, changeforest

    control = Control(minimal_relative_segment_length=20 / len(X), random_forest_n_jobs=1)
    return changeforest(X, "random_forest", "bs", control).split_points()


OURS = {
    "default": lambda X: recp.divisive(X, **COMMON),
    "unrefined": lambda X: recp.divisive(X, refine=False, **COMMON),
    "fast": lambda X: recp.divisive(X, search="fast", **COMMON),
    "agglomerative": lambda X: recp.agglomerative(X, n_jobs=1),
}
# ecp itself would take hours; benchmarks.ecp_agreement shows that these are its answers.
PEERS = {"ecp": lambda X: recp.ecp.e_divisive(X, **COMMON)["estimates"][1:-1] - 1}
for label, package, call in [
    ("KernelCPD", "ruptures", kernel_cpd),
    ("changeforest", "changeforest", change_forest),
]:
    if importlib.util.find_spec(package):
        PEERS[label] = call


def trial(group, name, seed):
    X, truth = SETS[group][name](np.random.default_rng(seed))
    return [recp.metrics.adjusted_rand(find(X), truth, len(X)) for find in (OURS | PEERS).values()]


def table(group, seeds) -> None:
    print_header("scenario", *OURS, *PEERS)
    means = []
    for name in SETS[group]:
        means.append(np.mean(repeat(trial, seeds, group, name), axis=0))
        print_row(name, means[-1])
    print_row("**mean**", np.mean(means, axis=0), ".3f")


def shared() -> None:
    table("shared", SEEDS)


def further() -> None:
    table("further", SEEDS[:20])
    table("dependent", SEEDS)


def interval_trial(name, seed):
    """For each change found: whether its interval holds a true one, its width, its top columns."""
    X, truth = scenarios.CHANGES[name](np.random.default_rng(seed))
    result = recp.divisive(X, **COMMON)
    moves = result.explain().groupby("change")["column"] if name == "sparse_50d" else []
    intervals = [
        (any(a <= row <= b for row in truth), b - a + 1) for a, b in result.confidence_intervals()
    ]
    return intervals, [set(columns[:3]) == {0, 1, 2} for _, columns in moves]


def uncertainty() -> None:
    trials = [each for name in scenarios.CHANGES for each in repeat(interval_trial, SEEDS, name)]
    covered, widths = np.transpose([each for intervals, _ in trials for each in intervals])
    print_header("measure", "value")
    print_row(
        f"95% intervals that hold a true change, of {len(covered):,}", [covered.mean()], ".1%"
    )
    print_row("their median width, rows", [np.median(widths)], ".0f")
    firsts = [each for _, explained in trials for each in explained]
    print_row("`sparse_50d`: the three shifted columns come first", [np.mean(firsts)], ".1%")


if __name__ == "__main__":
    run_parts(shared, further, uncertainty)
