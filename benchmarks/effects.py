"""`recp.effect` at dates where nothing happened: python -m benchmarks.effects [PART]

A step is then planted there, of three standard deviations of the moves. RECP_SERIES sets the count.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

import recp
from benchmarks import random_series
from benchmarks.common import print_header, print_row, repeat, run_parts
from benchmarks.ordinary import seeds_of_one_column
from benchmarks.real_series import all_series


def trial(x: pd.Series | np.ndarray, seed: int) -> tuple[bool, bool]:
    """Whether nothing is taken for an effect, and whether the interval holds a step."""
    row = int(np.random.default_rng(seed).integers(len(x) // 5, len(x) * 4 // 5))
    step = 3 * np.diff(x).std()
    low, high = recp.effect(x + step * (np.arange(len(x)) >= row), row).interval
    return recp.effect(x, row).p_value < 0.05, low <= step <= high


def simulated_trial(seed: int) -> tuple[bool, bool]:
    return trial(random_series.draw(seed).X[:, 0], seed)


def real_trial(seed: int) -> tuple[bool, bool]:
    return trial(list(all_series().values())[seed % len(all_series())], seed)


def table(name: str, trials: Sequence[tuple[bool, bool]]) -> None:
    print_header("series", "dates", "p < 0.05", "95% intervals that hold the step")
    print_row(name, [str(len(trials)), *np.mean(trials, axis=0)], ".1%")


def simulated() -> None:
    table("random series", repeat(simulated_trial, seeds_of_one_column(300)))


def real() -> None:
    table("real series", repeat(real_trial, range(5000, 5000 + 3 * len(all_series()))))


if __name__ == "__main__":
    run_parts(simulated, real)
