"""The default on series that nobody listed: python -m benchmarks.ordinary [PART]

RECP_SERIES sets how many series are drawn for each figure.
"""

import os

import numpy as np

import recp
from benchmarks import random_series, reported, reported_more
from benchmarks.common import print_header, print_row, repeat, run_parts
from benchmarks.everyday import ar1, f1
from benchmarks.peers import PEERS
from benchmarks.real_series import agree
from benchmarks.textbook import PROCESSES

FIRST_SEED = 5000  # The default was tuned on lower ones.
KINDS = (None, *random_series.KINDS)
REPORTED = reported.RECORDS | reported.DYNAMICS
REPORTED |= reported_more.SEASONS | reported_more.CORRELATIONS | reported_more.SHAPES


def count(usual: int) -> int:
    return int(os.environ.get("RECP_SERIES", usual))


def seeds(usual: int) -> range:
    return range(FIRST_SEED, FIRST_SEED + count(usual))


def score(X, truth, margin) -> float:
    """F1; or, if nothing changes, whether there is a false alarm."""
    found = recp.divisive(X, n_jobs=1).change_points.tolist()
    return f1(found, truth, margin) if truth else float(bool(found))


def random_trial(kind, seed):
    case = random_series.draw(seed, kind)
    return case.recipe, score(case.X, case.change_points, case.margin)


def mean_with(trials, ingredient=None):
    """None if no series has the ``ingredient``, which is a pair from a recipe."""
    scores = [each for recipe, each in trials if ingredient in (None, *recipe.items())]
    return np.mean(scores) if scores else None


def random_table(title, chosen) -> None:
    nulls, *changes = (repeat(random_trial, chosen, kind) for kind in KINDS)
    print_header(title, "series", "false alarms", *(f"F1, {kind}" for kind in KINDS[1:]))
    ingredients = [pair for recipe, _ in nulls for pair in recipe.items()]
    for each in (None, *sorted(set(ingredients))):
        size = ingredients.count(each) if each else len(nulls)
        scores = [mean_with(trials, each) for trials in changes]
        name = ": ".join(each) if each else "**all**"
        print_row(name, [str(size), f"{mean_with(nulls, each):.1%}", *scores])


def seeds_of_one_column(usual: int) -> list[int]:
    chosen, seed = [], FIRST_SEED
    while len(chosen) < count(usual):
        recipe = random_series.draw(seed).recipe
        if recipe["columns"] == "one" and recipe["record"] in ("plain", "exponential"):
            chosen.append(seed)
        seed += 1
    return chosen


def one_column() -> None:
    random_table("one column of measurements", seeds_of_one_column(400))


def everything() -> None:
    random_table("all random series", seeds(600))


def peer_trial(peer, kind, seed):
    case = random_series.draw(seed, kind)
    found = list(PEERS[peer](case.X, case.period))
    return f1(found, case.change_points, case.margin) if kind else float(bool(found))


def peers() -> None:
    """Rbeast takes one column only."""
    chosen = seeds_of_one_column(100)
    names = (f"F1, {kind}" for kind in KINDS[1:])
    print_header(f"one column, {len(chosen)} series each", "false alarms", *names)
    for peer in PEERS:
        alarms, *scores = (np.mean(repeat(peer_trial, chosen, peer, kind)) for kind in KINDS)
        print_row(peer, [f"{alarms:.0%}", *scores])


def reported_trial(name, seed):
    draw, truth, margin = REPORTED[name]
    return score(draw(np.random.default_rng(seed)), truth, margin)


def reported_table(cases) -> None:
    print_header(f"{len(seeds(40))} series each", "F1", "false alarms")
    means = {name: np.mean(repeat(reported_trial, seeds(40), name)) for name in cases}
    for name, mean in means.items():
        print_row(name, [mean, None] if cases[name][1] else [None, f"{mean:.1%}"])
    scores = [mean for name, mean in means.items() if cases[name][1]]
    alarms = [mean for name, mean in means.items() if not cases[name][1]]
    print_row("**mean**", [np.mean(scores), f"{np.mean(alarms):.1%}" if alarms else None])


def records() -> None:
    reported_table(reported.RECORDS)


def dynamics() -> None:
    reported_table(reported.DYNAMICS)


def seasons() -> None:
    reported_table(reported_more.SEASONS)


def correlations() -> None:
    reported_table(reported_more.CORRELATIONS)


def shapes() -> None:
    reported_table(reported_more.SHAPES)


def invariance_trial(seed: int) -> list[bool]:
    X = random_series.draw(seed, "step").X
    variants = X, np.c_[X, X[:, 0]], X[::-1], X + 10 * X.std()
    whole, *others = (recp.divisive(each, n_jobs=1).change_points for each in variants)
    others[1] = len(X) - others[1][::-1]
    return [agree(whole, each) for each in others]


def invariance() -> None:
    print_header("series", "a column repeated", "time reversed", "a constant added")
    print_row("the same changes", np.mean(repeat(invariance_trial, seeds(100)), axis=0), ".0%")


def other_kind_trial(kind: str, asked: str, seed: int) -> bool:
    result = recp.divisive(random_series.draw(seed, kind).X, changes=[asked], n_jobs=1)
    return bool(len(result.change_points))


def other_kinds() -> None:
    print_header("the series has, and `changes` asks for", "reports a change")
    for pair in (("step", "volatility"), ("step", "slope"), ("spread", "level"), ("kink", "level")):
        print_row(", ".join(pair), [np.mean(repeat(other_kind_trial, seeds(100), *pair))], ".0%")


def textbook_trial(name, size, seed):
    rng = np.random.default_rng(seed)
    X = PROCESSES[name](rng)
    row = int(rng.integers(len(X) // 3, 2 * len(X) // 3))
    X[row:] += size
    return score(X, [row] if size else [], 3)


def textbook() -> None:
    print_header(f"{len(seeds(40))} series each", "false alarms", "F1, a step of 8σ")
    for name in PROCESSES:
        alarms, found = (np.mean(repeat(textbook_trial, seeds(40), name, size)) for size in (0, 8))
        print_row(name, [f"{alarms:.1%}", found])


def least_p_value(seed):
    result = recp.divisive(ar1(np.random.default_rng(seed), 100, 0.5), seed=seed, n_jobs=1)
    return min(result.p_values, default=1.0)


def calibration() -> None:
    least = np.array(repeat(least_p_value, seeds(1000)))
    print_header(f"AR(1) of 0.5 in 100 rows, no change, {len(least)} series", "share")
    for level in (0.01, 0.05):
        print_row(f"a p-value of {level} or less", [np.mean(least <= level)], ".1%")


if __name__ == "__main__":
    run_parts(
        one_column,
        everything,
        peers,
        records,
        dynamics,
        seasons,
        correlations,
        shapes,
        invariance,
        other_kinds,
        textbook,
        calibration,
    )
