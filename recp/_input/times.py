"""What a run of times says about the clock that wrote them. They are datetime64 or numbers."""

from typing import Any

import numpy as np

from recp._base.types import Floats

_DAY = 86_400.0
YEAR = 365.25 * _DAY
#: Where clocks start: those of .NET, Windows, spreadsheets, Unix, DOS and GPS, and clock chips.
_EPOCHS = np.array(
    ["0001-01-01", "1601-01-01", "1899-12-31", "1900-01-01", "1904-01-01", "1970-01-01",
     "1980-01-01", "1980-01-06", "2000-01-01", "2001-01-01"],
    "M8[s]",
).astype(float)  # fmt: skip
#: Of the steps. Half of them go back in shuffled rows, and a third in a cycle of three.
_MOST_FALLS = 0.35
#: A stamp so many usual steps from the others, and a year, is apart from them.
_APART = 100
#: One that is so many times their whole span away is wrong, whatever its date.
_ABSURD = 1000
_MOST_UNSET = 0.1  # Of the rows.
YEARS = 1500, 2200  # Numbers between these are taken for years, which no timer counts.


def as_array(index: Any) -> np.ndarray:
    """Of a pandas index; in UTC if it has a zone."""
    return np.asarray(index.tz_convert(None) if getattr(index, "tz", None) else index)


def seconds(stamps: np.ndarray) -> Floats:
    """Since 1970."""
    return np.asarray(stamps.astype("M8[us]").astype(np.int64) / 1e6)


def mostly_rises(times: np.ndarray) -> bool:
    rises, falls = (times[1:] > times[:-1]).sum(), (times[1:] < times[:-1]).sum()
    return bool(rises and falls <= _MOST_FALLS * (rises + falls))


def is_evenly_spaced(times: Floats, share: float = 0.5) -> bool:
    """More than that share of its rises are of one size."""
    rises = (steps := np.diff(times))[steps > 0]
    return len(rises) > 2 and bool(np.mean(np.abs(rises / np.median(rises) - 1) < 0.1) > share)


def starts_again(times: np.ndarray) -> bool:
    """Whether its falls are the clock's own, so that the rows are in order as they stand.

    Otherwise rows or blocks of them are misplaced, and sorting fits them between the others.
    """
    is_dated = times.dtype.kind == "M"
    values = seconds(times) if is_dated else times.astype(float)
    steps = np.diff(values)
    if not len(falls := np.flatnonzero(steps < 0)) or not mostly_rises(values):
        return False
    usual = np.median(steps[steps > 0])
    if is_dated:
        if unset(times).any():
            return True
        # Midnight passed and the date stayed.
        if usual < _DAY / 4 and (np.abs(steps[falls] + _DAY - usual) <= usual).all():
            return True
    elif not YEARS[0] <= values.min() <= values.max() <= YEARS[1]:
        spans = values[falls] - values[np.r_[0, falls[:-1] + 1]]
        if np.mean(-steps[falls] > np.maximum(spans / 2, 1.5 * usual)) >= 0.5:
            return True
    return _covers_time_again(values, len(falls), usual)


def _covers_time_again(values: Floats, falls: int, usual: float) -> bool:
    """As when a clock is put back: the same stamps recur, or a stretch gets twice the rows."""
    order = np.argsort(values, kind="stable")
    gaps, moves = np.diff(values[order]), np.diff(order)
    if np.mean(np.diff(values) == 0) > 0.5:  # Many rows to a stamp: a late one repeats it anyway.
        return False
    if ((gaps == 0) & (moves > 1)).sum() > falls:
        return True
    return bool((moves < 0).sum() > 2 * falls and np.median(gaps) > 0.75 * usual)


def few(is_odd: np.ndarray) -> bool:
    """Whether the other rows can tell when these were written."""
    return bool(is_odd.sum() <= max(1, _MOST_UNSET * len(is_odd)))


def unset(stamps: np.ndarray) -> np.ndarray:
    """Which stamps are from a clock that was never set, or had lost its time."""
    values, found = seconds(stamps), np.zeros(len(stamps), bool)
    if len(values) < 4 or np.ptp(values) < YEAR:
        return found
    gaps = np.diff(ordered := np.sort(values))
    usual = np.median(gaps[gaps > 0])
    edges = np.flatnonzero(gaps > max(YEAR, _APART * usual))
    if not len(edges):
        return found
    firsts, lasts = ordered[np.r_[0, edges + 1]], ordered[np.r_[edges, -1]]
    clusters = np.searchsorted(firsts, values, "right") - 1
    sizes = np.bincount(clusters)
    is_unset = np.abs(firsts[:, None] - _EPOCHS).min(axis=1) <= _DAY  # In any zone.
    if usual < _DAY:  # A logger may start at any New Year.
        years = (firsts + _DAY).astype("M8[s]").astype("M8[Y]")
        is_unset |= np.abs(firsts - seconds(years)) <= _DAY
    if is_unset[main := sizes.argmax()] and sizes[main] >= len(values) - 1:
        is_unset[main] = False
    distances = np.maximum(firsts - lasts[main], firsts[main] - lasts)
    if sizes[main] >= len(values) - 1:
        is_unset |= distances > _ABSURD * (lasts[main] - firsts[main])
    return np.asarray(is_unset[clusters])
