"""The time of each row, in rows, and the periods that its dates suggest."""

from typing import NamedTuple

import numpy as np

from recp._base.types import Floats
from recp._input.series import Series
from recp._input.time_labels import stamps_of, time_level

_DAY = 86_400.0
_YEAR = 365.25 * _DAY
_WOBBLE = 0.12  # Of a spacing: months, quarters and clock changes vary by less.
#: A month has 4.348 weeks, so its count of each weekday cycles 0.348 times a month, and 0.432
#: times through the months' uneven lengths.
_TRADING_DAYS = 2.872, 2.317


class Times(NamedTuple):
    #: In units of the usual spacing, so the row numbers if that is even.
    values: Floats
    #: A day, a week and a year, in those units.
    periods: tuple[float, ...] = ()
    #: Among those, the cycles with which weeks beat against months.
    trading_days: tuple[float, ...] = ()


def times_of(series: Series) -> Times:
    rows = series.kept_rows
    by_row = Times(rows.astype(float) if not series.groups else _within_groups(series))
    if series.index is None or len(rows) < 3:
        return by_row
    labels = time_level(series.index)
    if labels.dtype.kind == "f":
        # R's ts counts in cycles, so a row is one over its frequency.
        moves = np.abs(np.diff(np.asarray(labels, float)))
        if 0 < moves[0] <= 0.5 and np.allclose(moves, moves[0], rtol=1e-3):
            frequency = round(1 / float(moves.mean()), 2)
            return by_row._replace(
                periods=(int(frequency) if frequency.is_integer() else frequency,)
            )
    if (stamps := stamps_of(labels)) is None:
        return by_row
    stamps = stamps[rows]
    seconds = (stamps - stamps.min()) / np.timedelta64(1, "s")
    gaps = np.delete(np.diff(seconds), np.array(series.starts[1:], int) - 1)
    if not len(gaps) or not ((gaps >= 0).all() or (gaps <= 0).all()) or not gaps.any():
        return by_row
    sign, step = np.sign(gaps.sum()), float(np.median(np.abs(gaps[gaps != 0])))
    days = stamps.astype("datetime64[D]")
    if step == _DAY and not (seconds % _DAY).any() and np.is_busday(days).all():
        return Times(sign * np.busday_count(days.min(), days), (5, 365.25 * 5 / 7))
    if step >= 28 * _DAY:  # Count in months, which are not all as long.
        months = step / (_YEAR / 12)
        step = round(months) * _YEAR / 12 if abs(months / round(months) - 1) < _WOBBLE else step
    times = sign * seconds / step
    if np.abs(times - times.round()).max() < _WOBBLE:
        times = times.round()
    if (gaps == 0).any():  # Several rows to a date: a period in rows would mean nothing.
        return by_row if labels.dtype.kind in "iuf" else Times(times)
    periods = [round(length / step, 2) for length in (_DAY, 7 * _DAY, _YEAR)]
    periods = [int(p) if p.is_integer() else p for p in periods if p >= 2]
    beats = _TRADING_DAYS if periods == [12] else ()
    return Times(times, (*periods, *beats), beats)


def _within_groups(series: Series) -> Floats:
    return np.concatenate([np.arange(stop - start, dtype=float) for start, stop in series.spans])
