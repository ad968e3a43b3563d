"""Dates and times as people write them."""

import datetime
import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas
import pyarrow
from pyarrow import compute

from recp._base.options import DATE_ORDERS
from recp._base.types import Floats, Ints
from recp._input import periods
from recp._input.files.cells import Text
from recp._input.files.numbers import is_missing
from recp._input.times import few

_WEEKDAY = re.compile(
    r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? *|^[a-z]+\.?, *(?=\d\d?\.? ?[a-z.\d])"
)
_CLOCK = re.compile(
    r"(?:^|(?<=\d)T|[ _,]+(?:at )?)(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]\.?m\.?(?![a-z]))?"
    r" ?(?:(?:UTC|GMT)? ?([-+]\d\d?):?(\d\d)?)? ?\(?([a-z][a-z/_]*)?\)?( \d{4})?$",
    re.IGNORECASE,
)
_ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "BST": 1, "CET": 1, "CEST": 2, "EST": -5, "EDT": -4}
_ZONES |= {"CDT": -5, "CST": -6, "MDT": -6, "MST": -7, "PDT": -7, "PST": -8}
#: A stamp up to its hour; its minute and second; and the rest.
_WITHIN_HOUR = (
    r"^(?P<head>[^:]*[ T_,]\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?"
    r"(?P<tail>(?:[^:\d].*)?)$"
)
_ISO = r"\d{4}-\d\d-\d\d(?:[ T]\d\d:\d\d(?::\d\d(?:\.\d+)?)?)?"


class _Stamp(NamedTuple):
    day: str
    seconds: float
    #: Hours ahead of UTC, or NaN.
    offset: float


class UnreadError(ValueError):
    def __init__(self, row: int) -> None:
        self.row = row


def is_clock(cell: str) -> bool:
    return ":" in cell and _CLOCK.match(cell) is not None


def time_of_day(cell: str) -> float | None:
    """In seconds."""
    return _stamp(cell).seconds if is_clock(cell) else None


def lengths(seconds: Floats) -> np.ndarray:
    """In microseconds: pandas 2 would count nanoseconds, which reach only from 1677 to 2262."""
    is_known = np.abs(seconds) < 9e12
    whole, fraction = np.divmod(np.where(is_known, seconds, 0), 1)
    counts = whole.astype(np.int64) * 10**6 + np.rint(fraction * 1e6).astype(np.int64)
    return np.where(is_known, counts.astype("m8[us]"), np.timedelta64("NaT"))


def instants(seconds: Floats) -> np.ndarray:
    """From those since 1970."""
    return np.asarray(np.datetime64(0, "us") + lengths(seconds))


def is_day(cell: str) -> bool:
    """With its year."""
    day = _stamp(cell).day
    return any(_day(day, order) for order in DATE_ORDERS) and not (day == cell and cell.isdigit())


def is_date(cell: str) -> bool:
    return is_day(cell) or periods.is_period(_stamp(cell).day)


def _stamp(cell: str) -> _Stamp:
    cell = periods.unmarked(cell)
    cell = re.sub(r"^(\d{8})T(\d\d)(\d\d)(\d\d)", r"\1 \2:\3:\4", cell)
    if ":" not in cell or (clock := _CLOCK.search(cell)) is None:
        return _Stamp(cell, 0, np.nan)
    hour, minute, second, half, ahead, ahead_minutes, zone, year = clock.groups()
    hours = int(hour) % 12 + 12 * (half[0] in "pP") if half else int(hour)
    offset = _ZONES.get((zone or "").upper(), np.nan)
    if ahead:
        offset = int(ahead) + int(ahead[0] + (ahead_minutes or "0")) / 60
    seconds = 3600 * hours + 60 * int(minute) + float((second or "0").replace(",", "."))
    return _Stamp(cell[: clock.start()] + (year or ""), seconds, offset)


@lru_cache(maxsize=4096)
def _day(text: str, order: str) -> datetime.date | None:
    """``order`` settles only what the text leaves open."""
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", _WEEKDAY.sub("", periods.plain(text)))
    text = re.sub(r"^(\d{4})m(\d\d)d(\d\d)$", r"\1-\2-\3", text)
    parts = re.findall(r"\d+|[a-z]+", text)
    words, numbers = [p for p in parts if p.isalpha()], [p for p in parts if p.isdigit()]
    if len(words) > 1 or re.search(r"[^\w ./,'-]|^-", text):
        return None
    if words:
        if words[0] not in periods.MONTHS or len(numbers) != 2:
            return None
        year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
        return _calendar(year, str(periods.MONTHS[words[0]]), day)
    if len(numbers) != 3 or not re.fullmatch(r"\d+([-/. ]+|年)\d+(\1|月)\d+[.日]?", text):
        return None
    fields = dict(zip("ymd" if len(numbers[0]) == 4 else order, numbers, strict=True))
    return _calendar(fields["y"], fields["m"], fields["d"])


def _calendar(year: str, month: str, day: str) -> datetime.date | None:
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    if not int(month) and not int(day):  # As databases and loggers write an unset clock.
        return datetime.date.min if not int(year) % 2000 and len(month + day) == 4 else None
    full = int(year) if len(year) == 4 else periods.full_year(int(year))
    try:
        return datetime.date(full, int(month), int(day))
    except ValueError:
        return None


def _from_iso(cells: Text) -> pandas.DatetimeIndex | None:
    """The usual spelling, in one zone or none, many times faster than any other."""
    first = re.fullmatch(rf"{_ISO}((?<=:\d\d)(?:Z|[-+]\d\d:\d\d))?", cells[0])
    zone = (first and first[1]) or ""
    if not first or (zone and not compute.all(compute.ends_with(cells.array, zone)).as_py()):
        return None
    local = compute.utf8_slice_codeunits(cells.array, 0, -len(zone)) if zone else cells.array
    try:
        unit = "ns" if re.search(r"\.\d{7}", cells[0]) else "us"
        dates = pandas.DatetimeIndex(local.cast(pyarrow.timestamp(unit)).to_numpy())
    except pyarrow.ArrowInvalid:
        return None
    if not zone or dates.is_normalized:
        return dates
    return dates.tz_localize(datetime.datetime.strptime(zone, "%z").tzinfo)


def to_dates(cells: Text, order: str | None) -> pandas.DatetimeIndex:
    """The clock times as written, unless a change of zone would put them out of order."""
    if (quick := _from_iso(cells)) is not None:
        return quick
    texts, codes, seconds, offsets = _split(cells)
    known, offsets = np.unique(offsets[texts != ""]), offsets[codes]
    clock = _days(texts, codes, order) + lengths(seconds)
    dates = pandas.DatetimeIndex(clock)
    if np.isnan(known).any() or not seconds.any():
        return dates
    if len(known) == 1:
        return dates.tz_localize(datetime.timezone(datetime.timedelta(hours=float(known[0]))))
    universal = pandas.DatetimeIndex(clock - lengths(3600 * offsets), tz="UTC")
    return dates if _disorder(clock) == 0 and dates.nunique() == universal.nunique() else universal


def to_periods(cells: Text, name: str) -> tuple[list[periods.Period | None], Ints, np.ndarray]:
    """The distinct ones; each row's place among them; and its start, with any time of day."""
    texts, codes, seconds, _ = _split(cells)
    places, distinct = pandas.factorize(texts)
    found, codes = periods.read(distinct.tolist(), name), places[codes]
    starts = np.array([each and each.start for each in found], "M8[D]")
    if (is_unread := np.isnat(starts) & (distinct != "")).any():
        raise UnreadError(int(is_unread[codes].argmax()))
    return found, codes, starts[codes] + lengths(seconds)


def _split(cells: Text) -> tuple[np.ndarray, Ints, Floats, Floats]:
    """Texts of days; each row's place among them, and its time of day; and their offsets."""
    hours, past = _on_the_hour(cells)
    codes, distinct = hours.coded()
    stamps = [_Stamp("", 0, np.nan) if is_missing(cell) else _stamp(cell) for cell in distinct]
    texts, seconds, offsets = map(np.array, zip(*stamps, strict=True))
    return texts, codes, seconds[codes] + past, offsets


def _on_the_hour(cells: Text) -> tuple[Text, Floats]:
    """Each stamp's full hour, and the seconds since: Python then has few distinct ones to read."""
    head, minute, second, tail = compute.extract_regex(cells.array, _WITHIN_HOUR).flatten()
    hours = compute.coalesce(compute.binary_join_element_wise(head, tail, ":00"), cells.array)
    minutes, seconds = (
        np.asarray(compute.utf8_lpad(part.fill_null(""), 1, "0").cast("float64"))
        for part in (minute, compute.replace_substring(second, ",", "."))
    )
    return Text(hours), 60 * minutes + seconds


def _days(texts: np.ndarray, codes: Ints, order: str | None) -> np.ndarray:
    """The day of each row, whose text is at its code."""
    distinct, places = np.unique(texts, return_inverse=True)
    places, written = places[codes], (texts != "")[codes]
    readings = {
        each: _in_order(distinct.tolist(), each)[places]
        for each in ([order] if order else DATE_ORDERS)
    }
    unread = {each: np.isnat(days) & written for each, days in readings.items()}
    fitting = {each: days for each, days in readings.items() if not unread[each].any()}
    if not fitting:
        raise UnreadError(int(min(unread.values(), key=np.sum).argmax()))
    if len(fitting) > 1 and "dmy" in fitting and re.match(r"\d\d?\.", distinct[-1]):
        fitting.pop("mdy", None)  # Nobody writes the month first with points.
    least = min(map(_disorder, fitting.values()))
    orderly = {each: days for each, days in fitting.items() if _disorder(days) <= 3 * least}
    (first, days), *others = orderly.items()
    for other, different in others:
        if (rows := np.flatnonzero((days != different) & written)).size:
            raise ValueError(
                f"The date {str(distinct[places[rows[0]]])!r} may be {days[rows[0]]} or "
                f"{different[rows[0]]}, and no other row settles it. "
                f"Give --date-order {first} or --date-order {other}."
            )
    return days


def _in_order(texts: list[str], order: str) -> np.ndarray:
    days = np.array([_day(text, order) for text in texts], "M8[D]")
    if not re.search(r"\d{4}", texts[-1]):
        known = np.flatnonzero(~np.isnat(days))
        months = days[known].astype("M8[M]")
        back = 1200 * periods.centuries(months.astype(int) // 12)
        days[known] = (months - back).astype("M8[D]") + (days[known] - months)
    return days


def _disorder(dates: np.ndarray) -> int:
    """How many steps go against the usual direction."""
    steps = np.diff(dates[~np.isnat(dates)]).astype(np.int64)
    return int(min((steps > 0).sum(), (steps < 0).sum()))


def from_numbers(values: np.ndarray, named_date: bool) -> pandas.DatetimeIndex | None:
    """20210913, Unix times and, under a name that says "date", 202109 and spreadsheet serials."""
    known = values[~np.isnan(values)]
    if not len(known):
        return None
    is_unset = (known >= 0) & (known < 86_400) & (np.median(known) > 3e8)  # A Unix clock's.
    if not few(is_unset):
        is_unset[:] = False
    low, high, whole = known[~is_unset].min(), known.max(), (np.rint(known) == known).all()
    for digits in (8, 10, 12, 14, 6):
        layout = "%Y%m%d%H%M%S"[: digits - 2]
        if whole and 1800 <= low / 10 ** (digits - 4) <= high / 10 ** (digits - 4) < 2200:
            texts = [f"{value:.0f}" for value in values]
            dates = pandas.to_datetime(texts, format=layout, errors="coerce")
            if dates.notna().sum() == len(known) and (named_date or digits > 6):
                return dates
    for unit, per_second in (("s", 1), ("ms", 1e3), ("us", 1e6), ("ns", 1e9)):
        if 3e8 < low / per_second <= high / per_second < 4e9:
            return pandas.to_datetime(values, unit=unit)
    if named_date and 10_000 < low <= high < 80_000:
        return pandas.to_datetime(values, unit="D", origin="1899-12-30").round("s")
    return None
