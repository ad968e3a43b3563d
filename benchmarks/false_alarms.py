"""False alarms at level 0.05: python -m benchmarks.false_alarms [PART]"""

from functools import partial

import numpy as np

import recp
from benchmarks import more_scenarios, scenarios
from benchmarks.common import print_header, print_row, repeat, run_parts
from recp._base.options import RANKS
from recp._base.runtime.notices import collected
from recp._detectors.windows.statistics import STATISTICS

LONG = {
    "100,000 independent rows": lambda rng: rng.normal(size=(10**5, 1)),
    "100,000 rows of AR(1)": lambda rng: scenarios.ar1(rng, 10**5),
}
SERIES = scenarios.NULLS | scenarios.DEPENDENT_NULLS | more_scenarios.DEPENDENT_NULLS | LONG
DIVISIVE = partial(recp.divisive, min_size=20)


def alarm(detect, name, seed):
    return (
        len(detect(SERIES[name](np.random.default_rng(seed)), seed=seed, n_jobs=1).change_points)
        > 0
    )


def table(detectors, names, count) -> None:
    print_header(f"of {count} series", *detectors)
    for name in names:
        print_row(
            name,
            [np.mean(repeat(alarm, range(count), each, name)) for each in detectors.values()],
            ".1%",
        )


def independent() -> None:
    single_rows = {f"`{ranks}`": partial(DIVISIVE, ranks=ranks, block_size=1) for ranks in RANKS}
    table(
        {"default": DIVISIVE, **single_rows, "agglomerative": recp.agglomerative},
        scenarios.NULLS,
        400,
    )


def highest() -> None:
    """The cells of `independent` that came out highest, on fresh seeds."""
    print_header("of 4000 further series", "false alarms")
    for name, ranks in [("binary_1d", "none"), ("cauchy_2d", "none"), ("wide_200d", "marginal")]:
        alarms = repeat(alarm, range(400, 4400), partial(DIVISIVE, ranks=ranks, block_size=1), name)
        print_row(f"{name}, `{ranks}`", [np.mean(alarms)], ".1%")


def dependent() -> None:
    detectors = {"default": DIVISIVE, "ecp's method": partial(DIVISIVE, ranks="none", block_size=1)}
    table(detectors, scenarios.DEPENDENT_NULLS, 400)
    table(detectors, more_scenarios.DEPENDENT_NULLS, 200)


def long() -> None:
    table({"default": recp.divisive}, LONG, 100)


def windows() -> None:
    slide = partial(recp.sliding_window, window=20, permutations=99, projections=10)
    table({"soft_rank_energy": slide}, scenarios.NULLS, 200)
    print_header("of 360 series, 60 of each kind", "false alarms")
    for name in STATISTICS:
        if name != "soft_rank_energy":
            alarms = [
                repeat(alarm, range(60), partial(slide, statistic=name), kind)
                for kind in scenarios.NULLS
            ]
            print_row(name, [np.mean(alarms)], ".1%")


def wandering_trial(kind, n, seed):
    noise = np.random.default_rng(seed).normal(size=n)
    with collected() as notices:
        result = recp.divisive(
            noise.cumsum() if kind == "random walk" else noise + np.linspace(0, 6, n),
            min_size=10,
            n_jobs=1,
        )
    return len(result.change_points), any("Difference it" in notice for notice in notices)


def wandering() -> None:
    print_header(
        "of 100 series", "median changes", "advised to difference", "over 3 changes and no advice"
    )
    for kind in ("random walk", "trend"):
        for n in (50, 200, 1000):
            counts, advised = np.transpose(repeat(wandering_trial, range(100), kind, n))
            unadvised = np.mean((counts > 3) & (advised == 0))
            print_row(
                f"{kind}, {n} rows", [f"{np.median(counts):.0f}", advised.mean(), unadvised], ".0%"
            )


if __name__ == "__main__":
    run_parts(independent, highest, dependent, long, windows, wandering)
