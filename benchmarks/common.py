"""What the benchmarks share: timing, parallel repetitions and Markdown tables."""

import statistics
import time
import warnings
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any


def seconds(call: Callable[[], object], repeats: int = 5) -> float:
    """The median time of ``call``."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        call()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def repeat(trial: Callable[..., Any], seeds: Iterable[int], *args: Any) -> list[Any]:
    """``trial(*args, seed)`` for each seed, on every core."""
    with ProcessPoolExecutor(initializer=warnings.simplefilter, initargs=["ignore"]) as pool:
        return list(pool.map(partial(trial, *args), seeds, chunksize=2))


def print_header(*names: str) -> None:
    print(f"\n| {' | '.join(names)} |\n|{'---|' * len(names)}", flush=True)


def print_row(name: str, cells: Sequence[Any], style: str = ".2f") -> None:
    shown = [
        "-" if cell is None else cell if isinstance(cell, str) else format(cell, style)
        for cell in cells
    ]
    print(f"| {name} | {' | '.join(shown)} |", flush=True)
