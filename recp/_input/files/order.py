"""Put rows in the order of time, and turn prices into returns."""

import numpy as np
import pandas

from recp._base.types import Ints
from recp._base.words import counted, label_texts


def _group_codes(frame: pandas.DataFrame) -> np.ndarray:
    if frame.index.nlevels == 1:
        return np.zeros(len(frame), np.intp)
    return np.asarray(pandas.factorize(frame.index.get_level_values(0))[0])


def in_time_order(frame: pandas.DataFrame, notes: list[str]) -> pandas.DataFrame:
    """Within each group, if the index has groups. The last level of the index is the time."""
    if frame.index.nlevels == 1 and frame.index.is_monotonic_increasing:
        return frame
    timed = frame.index.get_level_values(-1).notna()
    if not timed.all():
        notes.append(f"Left out {counted((~timed).sum(), 'row')} with no date.")
        frame = frame[timed]
    times = pandas.Series(pandas.factorize(frame.index.get_level_values(-1), sort=True)[0])
    steps = times.groupby(_group_codes(frame)).diff()
    if not (steps < 0).any():
        return frame
    if not (steps > 0).any():
        notes.append("The rows were newest first, and have been turned round.")
        return frame.iloc[::-1]
    notes.append("The rows were not in order of time, and have been sorted.")
    return frame.iloc[np.lexsort([times, _group_codes(frame)])]


def runs_in_time(index: pandas.Index, is_time: bool) -> list[Ints]:
    """The rows of each group, oldest first if the last level of the index is a time."""
    times = index.get_level_values(-1)
    rows = np.arange(len(index))
    if is_time and not times.is_monotonic_increasing:
        rows = rows[::-1] if times.is_monotonic_decreasing else times.argsort(kind="stable")
    if index.nlevels == 1:
        return [rows]
    return [own.to_numpy() for _, own in pandas.Series(rows).groupby(index.codes[0][rows])]


def to_returns(frame: pandas.DataFrame, kind: str) -> pandas.DataFrame:
    """Each return runs from the last known price, and has the label of the row where it ends."""
    bad = (frame <= 0 if kind == "log" else frame == 0).to_numpy()
    if kind != "diff" and bad.any():
        row, column = np.argwhere(bad)[0]
        raise ValueError(
            f"Column {frame.columns[column]!r} is {frame.iat[row, column]:g} at "
            f"{label_texts(frame.index[[row]])[0]}, and {kind} returns need prices above 0. Use "
            "--returns diff, or choose other --columns; if these are returns already, leave it out."
        )
    codes = _group_codes(frame)
    before = frame.groupby(codes).ffill().groupby(codes).shift().to_numpy()
    changes = frame - before if kind == "diff" else frame / before
    if kind != "diff":
        changes = np.log(changes) if kind == "log" else changes - 1
    return changes[pandas.Series(codes).duplicated().to_numpy()]


def closing_price(frame: pandas.DataFrame) -> str | None:
    """The column to analyse in a table of open, high, low and close; adjusted, if there is one."""
    names = {"".join(filter(str.isalpha, str(name).lower())): str(name) for name in frame.columns}

    def named(*words: str) -> list[str]:
        return [name for key, name in names.items() if any(word in key for word in words)]

    closes = named("adj") and [n for n in named("adj") if n in named("close", "adjusted")]
    closes = closes or named("close", "last", "price")
    is_market = all(len(named(word)) in (1, 2) for word in ("open", "high", "low"))
    return closes[0] if is_market and closes else None


def price_like(frame: pandas.DataFrame) -> list[str]:
    """Positive columns whose moves over 16 rows are about four times those over one."""
    values = frame.iloc[:100_000, :50].dropna()
    if len(values) < 40:
        return []
    near, far = (values.diff(lag).abs().median() for lag in (1, 16))
    return list(values.columns[(values > 0).all() & (far > 2.5 * near) & (near > 0)])
