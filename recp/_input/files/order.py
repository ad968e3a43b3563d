"""Put rows in the order of time, and turn prices into returns."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas

from recp._base.types import Ints
from recp._base.words import counted, label_texts
from recp._input.files import dates
from recp._input.files.row_labels import Labels
from recp._input.files.table import Table
from recp._input.periods import UNITS
from recp._input.times import YEAR, few, mostly_rises, seconds, starts_again, unset

_TURNED_ROUND = "The rows were newest first, and have been turned round ({:,} rows)."


class Order(NamedTuple):
    #: The table's rows, as they are to be analysed; None if as they stand.
    rows: Ints | None
    notes: list[str]


def _group_codes(frame: pandas.DataFrame) -> np.ndarray:
    if frame.index.nlevels == 1:
        return np.zeros(len(frame), np.intp)
    return np.asarray(pandas.factorize(frame.index.get_level_values(0))[0])


def by_group(rows: Ints, groups: Ints | None) -> list[Ints]:
    if groups is None:
        return [rows]
    return [own.to_numpy() for _, own in pandas.Series(rows).groupby(groups[rows])]


def with_clock_set(labels: Labels, runs: Sequence[Ints], table: Table) -> Labels:
    """A few stamps from an unset clock get the times that their places in the file suggest."""
    if labels.times is None or labels.index.dtype.kind != "M":
        return labels
    times, odd = labels.times.copy(), list[int]()
    for rows in runs:
        rows = rows[~np.isnat(times[rows])]
        if (is_unset := unset(times[rows])).any() and few(is_unset):
            times[rows[is_unset]] = _estimated(times[rows], is_unset)
            odd += rows[is_unset].tolist()
    if not odd:
        return labels
    index, first = pandas.DatetimeIndex(times, name=labels.index.name), min(odd)
    if labels.index.tz is not None:
        index = index.tz_localize("UTC").tz_convert(labels.index.tz)
    note = (
        f"{counted(len(odd), 'stamp')} from an unset clock, first on {table.place(first)} "
        f"({label_texts(labels.index[[first]])[0]}), "
    )
    if np.isnat(times[first]):
        table.notes.append(note + "cannot be placed among rows that are out of order.")
    else:
        table.notes.append(
            note + f"got the time of {'its' if len(odd) == 1 else 'their'} neighbours."
        )
    return labels._replace(index=index, times=times)


def _estimated(stamps: np.ndarray, is_unset: np.ndarray) -> np.ndarray:
    places, known = np.flatnonzero(~is_unset), seconds(stamps[~is_unset])
    if not (mostly_rises(known) or mostly_rises(-known) or np.ptp(known) == 0):
        return np.full(is_unset.sum(), "NaT", stamps.dtype)
    wanted, step = np.flatnonzero(is_unset), np.median(np.diff(known))
    times = np.interp(wanted, places, known) + step * (wanted - wanted.clip(places[0], places[-1]))
    tick = next((each for each in (86_400, 60, 1) if not (known % each).any()), 1e-3)
    return dates.instants(np.rint(times / tick) * tick)


def time_order(labels: Labels, groups: Ints | None, table: Table) -> Order:
    """Within each group. Rows are never sorted by a time that wraps round or starts again."""
    times = labels.times
    if times is None or (labels.units is None and (times[1:] >= times[:-1]).all()):
        return Order(None, [])
    rows, notes = np.flatnonzero(~np.isnan(times)), []
    if undated := len(times) - len(rows):
        notes.append(f"Left out {counted(undated, 'row')} with no date.")
    if labels.units is not None:
        rows = _of_one_unit(rows, labels.units, groups, notes)
    if not labels.has_year:
        return _round_the_year(rows, times, groups, notes)
    runs = by_group(rows, groups)
    rises, falls = (
        sum(int(step(times[run[1:]], times[run[:-1]]).sum()) for run in runs)
        for step in (np.greater, np.less)
    )
    if falls > rises and all(_is_in_order(times[run[::-1]]) for run in runs):
        notes.append(_TURNED_ROUND.format(len(rows)))
        rows, runs = rows[::-1], [run[::-1] for run in runs]
    is_kept = [_is_in_order(times[run]) for run in runs]
    restarts = np.concatenate(
        [
            run[1:][times[run[1:]] < times[run[:-1]]]
            for run, kept in zip(runs, is_kept, strict=True)
            if kept
        ]
        or [rows[:0]]
    )
    if len(restarts):
        more = f" and {counted(len(restarts) - 1, 'later row')}" * (len(restarts) > 1)
        notes.append(
            f"The time wraps round or starts again on {table.place(restarts.min())}{more}, so "
            "the rows were not sorted by it."
        )
    if not all(is_kept):
        count = sum(len(run) for run, kept in zip(runs, is_kept, strict=True) if not kept)
        notes.append(f"The rows were not in order of time, and have been sorted ({count:,} rows).")
        rows = np.concatenate(
            [
                run if kept else run[np.argsort(times[run], kind="stable")]
                for run, kept in zip(runs, is_kept, strict=True)
            ]
        )
    return Order(rows, notes)


def _of_one_unit(rows: Ints, units: np.ndarray, groups: Ints | None, notes: list[str]) -> Ints:
    """Each series keeps its finest unit that has many rows: a year's total is no quarter."""
    is_kept = np.zeros(len(units), bool)
    for run in by_group(rows, groups):
        sizes = Counter(units[run].tolist())
        many = [unit for unit, size in sizes.items() if 4 * size > max(sizes.values())]
        is_kept[run] = units[run] == max(many, key=lambda unit: UNITS[unit].in_a_year)
    if others := Counter(units[rows[~is_kept[rows]]].tolist()):
        counts = " and ".join(f"{counted(n, 'row')} of a {unit}" for unit, n in others.items())
        notes.append(f"Left out {counts}, among those of a {units[is_kept][0]}.")
    return rows[is_kept[rows]]


def _round_the_year(rows: Ints, times: np.ndarray, groups: Ints | None, notes: list[str]) -> Order:
    """Without a year, a step goes the shorter way round."""
    steps = np.concatenate([np.diff(seconds(times[run])) for run in by_group(rows, groups)])
    steps = (steps + YEAR / 2) % YEAR - YEAR / 2
    if (steps < 0).any() and not (steps > 0).any():
        return Order(rows[::-1], [*notes, _TURNED_ROUND.format(len(rows))])
    if (steps < 0).any():
        notes.append("The dates have no year, so the rows keep the file's order.")
    return Order(rows, notes)


def _is_in_order(times: np.ndarray) -> bool:
    return bool((times[1:] >= times[:-1]).all()) or starts_again(times)


def to_returns(frame: pandas.DataFrame, kind: str, kept: Sequence[str] = ()) -> pandas.DataFrame:
    """Each return runs from the last known price, and has the label of the row where it ends.

    The columns that are ``kept`` are no prices, and stay as they are.
    """
    if kept:
        later = frame[pandas.Series(_group_codes(frame)).duplicated().to_numpy()]
        changes = to_returns(frame.drop(columns=list(kept)), kind)
        return changes.assign(**{name: later[name].to_numpy() for name in kept})[frame.columns]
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
    """Positive columns whose moves over 4 and 16 rows are about 2 and 4 times those over one.

    Jumps are taken out first, and a step that is too small for that shows in few moves over 4.
    """
    values = frame.iloc[:100_000, :50].dropna()
    if len(values) < 40:
        return []
    moves = values.astype(float).diff()
    near = moves.abs().median()
    calm = moves.where(moves.abs() <= 5 * near, 0).cumsum()
    middle, far = (calm.diff(lag).abs().median() for lag in (4, 16))
    wanders = (far > 2.5 * near) & (middle > 1.6 * near) & (near > 0)
    return list(values.columns[(values > 0).all() & wanders])
