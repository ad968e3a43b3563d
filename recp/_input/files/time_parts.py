"""Find the columns over which one time is spread, such as year, month and day."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas

from recp._base.types import Floats
from recp._input import periods
from recp._input.files import dates
from recp._input.files.numbers import without_gaps
from recp._input.files.roles import Roles
from recp._input.files.table import Column, folded
from recp._input.files.values import holds_years, labels_of, sample_of
from recp._input.times import is_evenly_spaced


class Unit(NamedTuple):
    #: Those that leave little doubt; and those that a measurement might have too.
    names: str
    doubtful: str
    least: int
    most: int


_OF_CALENDAR = "(?:iso|epi|mmwr|calendar|fiscal|financial|ref|reference|report(?:ing)?) ?|melde"
#: By pandas' names for them.
UNITS = {
    "year": Unit(f"({_OF_CALENDAR})?({periods.UNITS['year'].words}|yy)", "y", 0, 9999),
    "half": Unit(periods.UNITS["half"].words, "(?!)", 1, 2),
    "quarter": Unit(f"({_OF_CALENDAR})?({periods.UNITS['quarter'].words})", "q", 1, 4),
    "month": Unit(f"({_OF_CALENDAR})?({periods.UNITS['month'].words}|mon?)", "mm?|mn", 1, 12),
    "week": Unit(f"({_OF_CALENDAR})?({periods.UNITS['week'].words})", "w", 0, 53),
    "day": Unit("day( of month)?|dd|tag|jour|d[ií]a|giorno|dag", "d[ay]?|dom", 0, 10_000),
    "day_of_year": Unit("day of year", "doy|[yj]day|jul(ian)?( day)?|ddd", 1, 366),
    # Where the clocks go back, a day has 25 hours.
    "hour": Unit("hour( ?ending| of day)?|h[hr]|stunde|heure|h?ora|uur", "he?|hours", 0, 25),
    "minute": Unit("minute|minuto|minuut", "mins?|minutes|m[min]?", 0, 60),
    "second": Unit("second|sekunde|seconde|segundo", "secs?|seconds|ss?", 0, 61),
}
#: The time of day as one number: 930, 93000 or 9.5.
_TIME_OF_DAY = "time( of day)?|hh ?mm( ?ss)?|h(ou)?r ?mi?n(ute)?|(uhr)?zeit|hour|h[hr]|heure|hora"
_WITHIN_DAY = f"{_TIME_OF_DAY}|t|sec(ond)?s?|min(ute)?s?|(settlement ?)?period|interval|half hour"
_ZONE = "local|utc|gmt|[a-z]{1,2}[sd]t"
_ANY = "|".join([_WITHIN_DAY, *(f"{unit.names}|{unit.doubtful}" for unit in UNITS.values())])
#: Doubtful names that leave no doubt right after the coarser parts.
_PLAIN_IN_A_ROW = re.compile("d[ay]?|dom|m[min]|min|ss|sec")
#: The finest first.
_CALENDARS = (
    "year month day", "year day_of_year", "year week day", "year day", "year week", "year month",
    "year quarter", "year half", "month day", "week day", "day_of_year", "day",
)  # fmt: skip
_CLOCKS = ("hour minute second", "hour minute", "clock", "hour", "time")
_WITHOUT_HEADER = ["year", "month", "day", "hour", "minute", "second"]
_LEAST_FITTING = 0.95  # Of a column's rows: a slip must not make a measurement of a month.
_LEAST_REPEATS = 0.3  # Of the rows: fewer need no finer part to tell them apart.
_MOST_SETBACKS = 0.1  # For each step forward within a day or a year; a measurement has one.


class Part(NamedTuple):
    #: Of `UNITS`; "date", in days; "clock", in seconds; or "time", in a unit that is not known.
    unit: str
    column: Column
    values: Floats
    is_doubtful: bool = False
    #: The rows that took their value from above.
    filled: int = 0


def time_parts(roles: Roles, date: Part | None) -> list[Part]:
    """From the coarsest, which is ``date`` if the table has one."""
    found = list(_readings(roles))
    parts = [date] if date else _extended(roles, [], _CALENDARS, found)
    if parts and parts[-1].unit not in ("date", "day", "day_of_year"):
        return parts
    if parts and (clocks := roles.free("clock")):
        return [*parts, Part("clock", clocks[0], _read(clocks[0], dates.time_of_day))]
    return _extended(roles, parts, _CLOCKS, found)


def repeating(roles: Roles, stamps: pandas.DatetimeIndex) -> Iterator[Column]:
    """The free columns that only say again what the stamps say."""
    for unit, column, values, *_ in _readings(roles):
        if roles.is_free(column) and unit in UNITS and unit not in ("week", "half"):
            field = np.asarray(getattr(stamps, unit), float)
            if np.mean((field == values) | (field % 100 == values)) >= _LEAST_FITTING:
                yield column


def first_of_year(parts: Sequence[Part]) -> int:
    """The month, quarter or week with which the years begin, as the file's order shows it."""
    if (
        len(parts) < 2
        or parts[0].unit != "year"
        or parts[1].unit not in periods.UNITS.keys() - {"day"}
    ):
        return 1
    years, steps, within = np.diff(parts[0].values), np.diff(parts[1].values), parts[1].values
    last = periods.UNITS[parts[1].unit].in_a_year
    way = 1 if (steps > 0).sum() >= (steps < 0).sum() else -1
    wraps = way * steps <= 1 - last
    if (
        last < 4
        or not wraps.any()
        or years[wraps].any()
        or (way * steps == 1).sum() < (np.abs(steps) > 0).sum() / 2
    ):
        return 1
    borders = np.flatnonzero(np.abs(years) == 1)
    return int(
        np.nan_to_num(within[borders[0] + (way > 0)] if len(borders) else within[::way][0], nan=1)
    )


def ordinals(parts: Sequence[Part]) -> Floats:
    """Numbers in the order of the times."""
    total, first = np.zeros(len(parts[0].values)), first_of_year(parts)
    for place, part in enumerate(parts):
        low, high = np.fmin.reduce(part.values), np.fmax.reduce(part.values)
        start = first if place == 1 and first > 1 else low
        total = total * (high - low + 1) + (part.values - start) % (high - low + 1)
    return total


def _readings(roles: Roles) -> Iterator[Part]:
    """Every one that a column's name, or else its place, and its values allow."""
    columns = roles.table.columns
    by_place = [] if roles.table.has_names else _WITHOUT_HEADER
    if roles.kinds[columns[0]] == "date":
        by_place = by_place and ["date", *by_place[3:]]
    for place, column in enumerate(columns):
        placed, kind = by_place[place] if place < len(by_place) else None, roles.kinds[column]
        if column in (roles.wanted or ()):
            continue
        if kind == "text" and (part := spelt_part(column)):
            yield part
        elif (placed or is_part(column)) and kind in ("number", "text"):
            parts = [part for unit in UNITS if (part := _as_unit(roles, column, unit, placed))]
            yield from parts
            is_hour = any(part.unit == "hour" for part in parts)
            if kind == "number" and not is_hour and _is_named(column, _WITHIN_DAY):
                yield _within_day(column, roles.numbers(column))
    others = (each for each in roles.table.describing if each not in (roles.wanted or ()))
    yield from filter(None, (_years(roles, each) for each in others))


def is_part(column: Column) -> bool:
    """By its name."""
    return _is_named(column, _ANY)


def spelt_part(column: Column) -> Part | None:
    """Months, quarters and weeks in words need no name above them."""
    if not any(periods.read(sample_of(column, 3))):
        return None
    codes, distinct = column.cells.coded()
    found = periods.parts_of_year(
        distinct, column.name, is_named=column.says_time or column.unnamed or is_part(column)
    )
    if found is None or not _fits(values := found[1][codes], np.isfinite(values)):
        return None
    return Part(found[0], column, values)


def _years(roles: Roles, column: Column) -> Part | None:
    """Whatever its name, if they follow one another; or fiscal years."""
    if roles.kinds[column] == "number":
        if not holds_years(column):
            return None
        values = roles.numbers(column)
        is_orderly = np.mean(np.abs(np.diff(without_gaps(values), prepend=0)) <= 1) > 0.5
        return (
            _filled_down(Part("year", column, values)) if is_orderly or column.says_time else None
        )
    if roles.kinds[column] != "date" or not column.is_text or dates.is_day(sample_of(column)[0]):
        return None
    found = periods.read(list((labels := labels_of(column)).categories), column.name)
    if not all(each and each.unit == "year" for each in found):
        return None
    years = np.array([*(each.start.year for each in found if each), np.nan])
    return _filled_down(Part("year", column, years[labels.codes]))


def _filled_down(years: Part) -> Part:
    """Where each is written only beside its first month."""
    is_blank = np.isnan(years.values)
    if (is_blank[0] and not is_blank[-1]) or is_blank.mean() < _LEAST_REPEATS:
        return years
    values = pandas.Series(years.values).ffill().to_numpy()
    return years._replace(values=values, filled=int(is_blank.sum() - np.isnan(values).sum()))


def _fits(values: Floats, fits: np.ndarray) -> bool:
    """A year's own row may stand among its quarters, and name none."""
    is_blank = np.isnan(values)
    return bool(is_blank.mean() < _LEAST_REPEATS and fits[~is_blank].mean() >= _LEAST_FITTING)


def _is_named(column: Column, names: str) -> bool:
    """Also like "Hour (PST)" and "LOCAL_YEAR"."""
    pattern = rf"(({_ZONE}|obs) )?({names})( ?[(\[].*| ({_ZONE}))?"
    keys = {column.key, *map(folded, column.aliases)}
    return any(re.fullmatch(pattern, key if key.isascii() else periods.plain(key)) for key in keys)


def _as_unit(roles: Roles, column: Column, unit: str, placed: str | None) -> Part | None:
    names, doubtful, least, most = UNITS[unit]
    is_doubtful = not _is_named(column, names)
    if is_doubtful and unit != placed and not _is_named(column, doubtful):
        return None
    values = roles.numbers(column) if roles.kinds[column] == "number" else _read(column, _lettered)
    if unit == "year" and is_doubtful:
        least, most = 1500, 2200
    part = Part(unit, column, values, is_doubtful)
    values = (part := _filled_down(part) if unit == "year" else part).values
    fits = (least <= values) & (values <= most) & ((values == np.rint(values)) | (unit == "second"))
    return part if _fits(values, fits) else None


def _lettered(cell: str) -> float | None:
    """Of HE 24."""
    found = re.fullmatch(r"he ?(\d\d?)", cell.lower())
    return float(found[1]) if found else None


def _read(column: Column, number: Callable[[str], Any]) -> Floats:
    codes, distinct = column.cells.coded()
    return np.array(list(map(number, distinct)), float)[codes]


def _within_day(column: Column, values: Floats) -> Part:
    values = np.where(np.isinf(values), np.nan, values)
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    if _is_named(column, _TIME_OF_DAY) and 0 <= low <= high <= 240_000:
        is_whole = not (values % 1 > 0).any()
        if 23 <= high <= 24 and is_whole:
            return Part("hour", column, values, True)
        if 23 <= high <= 24:
            return Part("clock", column, 3600 * values, True)
        digits = values * (100 if high <= 2400 else 1)
        hours, minutes, seconds = digits // 10_000, digits // 100 % 100, digits % 100
        if is_whole and high >= 100 and not ((minutes >= 60) | (seconds >= 60)).any():
            return Part("clock", column, 3600 * hours + 60 * minutes + seconds, True)
    return Part("time", column, values, True)


def _extended(
    roles: Roles, coarse: list[Part], layouts: Sequence[str], found: list[Part]
) -> list[Part]:
    """By the first of the layouts that the table has, if any."""
    for units in map(str.split, layouts):
        parts = list(coarse)
        for unit in units:
            used = {part.column for part in parts}
            parts += [part for part in found if part.unit == unit and part.column not in used][:1]
        if len(parts) == len(coarse) + len(units) and _is_one_time(roles, parts):
            return parts
    return coarse


def _is_one_time(roles: Roles, parts: list[Part]) -> bool:
    """Whether the last part refines the others, and is no measurement taken at their time."""
    *coarse, last = parts
    is_last_resort = last.is_doubtful and not roles.has_others(part.column for part in parts)
    if is_last_resort or not roles.is_free(last.column):
        return False
    if not coarse:
        return True
    if coarse[-1].unit == "month" and np.mean(last.values <= 31) < _LEAST_FITTING:
        return False
    if len(coarse) > 1 and last.unit in ("day", "minute", "second") and _is_in_a_row(roles, parts):
        return True
    if roles.table.has_names and last.unit != "time" and (last.values == last.values[0]).all():
        return True
    if pandas.Index(whole := ordinals(coarse)).duplicated().mean() < _LEAST_REPEATS:
        return False
    if not last.is_doubtful and (coarse[-1].unit, last.unit) != ("year", "day"):
        return True
    steps = np.diff(last.values)[np.diff(whole) == 0]
    setbacks, advances = sorted([(steps < 0).sum(), (steps > 0).sum()])
    if (last.is_doubtful and not advances) or setbacks > _MOST_SETBACKS * advances:
        return False
    return last.unit != "time" or is_evenly_spaced(last.values * np.sign(np.nansum(steps)))


def _is_in_a_row(roles: Roles, parts: list[Part]) -> bool:
    last, places = parts[-1], [roles.table.columns.index(part.column) for part in parts]
    is_plain = not last.is_doubtful or _PLAIN_IN_A_ROW.fullmatch(last.column.key)
    is_least = last.column.key == "min" and roles.table.find("max")
    return bool(is_plain and not is_least and max(places) - min(places) < len(places))
