"""Time and memory of `recp.read` beside pandas: python -m benchmarks.reading"""

import tempfile
from pathlib import Path

import numpy as np
import pandas

from benchmarks.common import in_new_process, print_header, print_row

ROWS = 10**6
TIMED = """
import time, pandas, recp
read = recp.read
started = time.process_time()
{}
print(time.process_time() - started)"""


def files():
    """The name of each, its table, how it is written, and how pandas reads it."""
    rng = np.random.default_rng(0)
    numbers = pandas.DataFrame(rng.normal(size=(ROWS, 10)), columns=list("abcdefghij"))
    dated = numbers.iloc[:, 1:].round(4)
    dated.insert(0, "time", pandas.date_range("2020", periods=ROWS, freq="s"))
    german = {"sep": ";", "decimal": ","}
    yield "10 columns, all digits", numbers, {}, {}
    yield "10 columns of counts", (numbers * 20).abs().astype(int), {}, {}
    yield "times and 9 columns", dated, {}, {"parse_dates": ["time"]}
    yield (
        "the same, 2% missing",
        dated.mask(numbers.abs().set_axis(dated.columns, axis=1).assign(time=0) > 2.3),
        {},
        {"parse_dates": ["time"]},
    )
    yield "10 columns, decimal commas", numbers.round(4), german, german
    yield "1 column", numbers[["a"]].round(4), {}, {}


def least(call: str) -> tuple[float, float]:
    """The CPU seconds and peak megabytes of the fastest of three runs."""
    runs = (in_new_process(TIMED.format(call)) for _ in range(3))
    return min((float(seconds), peak) for _, peak, seconds in runs)


def main() -> None:
    print_header("10⁶ rows", "MB", "CPU s", "pandas", "ratio", "peak MB", "pandas", "ratio")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        for name, frame, writing, reading in files():
            frame.to_csv(path, index=False, **writing)
            calls = (
                f"read({str(path)!r}, quiet=True)",
                f"pandas.read_csv({str(path)!r}, **{reading})",
            )
            (seconds, ours), (their_seconds, theirs) = map(least, calls)
            times = [seconds, their_seconds, seconds / their_seconds]
            sizes = [f"{ours:.0f}", f"{theirs:.0f}", ours / theirs]
            print_row(name, [f"{path.stat().st_size / 1e6:.0f}", *times, *sizes], ".1f")


if __name__ == "__main__":
    main()
