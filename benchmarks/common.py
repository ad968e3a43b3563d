"""What the benchmarks share: timing, parallel repetitions and Markdown tables."""

import os
import statistics
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any


def seconds(call: Callable[[], object], repeats: int = 5) -> float:
    """The median time of ``call``."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        call()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def seconds_in_turn(calls: Sequence[Callable[[], object]], repeats: int) -> list[float]:
    """The median time of each. Taken in turn, all suffer alike if the machine slows."""
    rounds = [[seconds(call, 1) for call in calls] for _ in range(repeats)]
    return [statistics.median(times) for times in zip(*rounds, strict=True)]


def repeat(trial: Callable[..., Any], seeds: Iterable[int], *args: Any) -> list[Any]:
    """``trial(*args, seed)`` for each seed, on every core."""
    with ProcessPoolExecutor(initializer=warnings.simplefilter, initargs=["ignore"]) as pool:
        return list(pool.map(partial(trial, *args), seeds, chunksize=2))


def data_folder() -> Path:
    """The data that recp may not ship: see docs/benchmarks.md."""
    if "RECP_DATA_DIR" not in os.environ:
        raise SystemExit("Set RECP_DATA_DIR to the folder with the data; see docs/benchmarks.md.")
    return Path(os.environ["RECP_DATA_DIR"])


def run_parts(*parts: Callable[[], None]) -> None:
    """Those named on the command line, or else all."""
    warnings.simplefilter("ignore")
    by_name = {part.__name__: part for part in parts}
    if unknown := set(sys.argv[1:]) - set(by_name):
        raise SystemExit(f"No part {unknown.pop()!r}. The parts are {', '.join(by_name)}.")
    for name in sys.argv[1:] or by_name:
        by_name[name]()


def in_new_process(code: str, **environment: str) -> tuple[float, float, str]:
    """Seconds, peak megabytes and output of Python code."""
    code += "\nprint(int(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]) / 1024)"
    started = time.perf_counter()
    lines = subprocess.check_output(
        [sys.executable, "-c", code], env=os.environ | environment, text=True
    ).splitlines()
    return time.perf_counter() - started, float(lines[-1]), "\n".join(lines[:-1])


def print_header(*names: str) -> None:
    print(f"\n| {' | '.join(names)} |\n|{'---|' * len(names)}", flush=True)


def print_row(name: str, cells: Sequence[Any], style: str = ".2f") -> None:
    shown = [
        "-" if cell is None else cell if isinstance(cell, str) else format(cell, style)
        for cell in cells
    ]
    print(f"| {name} | {' | '.join(shown)} |", flush=True)
