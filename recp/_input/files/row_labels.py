"""What labels a table's rows."""

import re
from typing import NamedTuple

import numpy as np
import pandas

from recp._base.types import Ints
from recp._base.words import counted
from recp._input import periods
from recp._input.files import dates, joined_times
from recp._input.files.cells import Text
from recp._input.files.keys import keys_of
from recp._input.files.numbers import is_missing, without_gaps
from recp._input.files.roles import Roles, as_index, as_texts
from recp._input.files.table import DATE_NAME, Column
from recp._input.files.time_parts import Part, ordinals, repeating, time_parts
from recp._input.files.values import holds_years, labels_of, sample_of
from recp._input.times import YEARS, as_array, is_evenly_spaced, mostly_rises, seconds, starts_again

#: Dates of the file, and not of its observations.
_HOUSEKEEPING = re.compile(
    r".*(update|release|realtime|vintage|extract|modified|revis|publi|mise à jour|datenstand).*"
)
#: Names that a measurement may have too; but its steps would not be even.
_TIMER_NAME = re.compile(r"(elapsed|uptime|run ?time|ms|min(ute)?s?|hours)([ (\[].*)?")


class Labels(NamedTuple):
    index: pandas.Index
    #: If they tell the time: as datetime64, or as numbers in its order.
    times: np.ndarray | None = None
    #: Of each row, where there are several, such as years and quarters.
    units: np.ndarray | None = None
    #: Without a year, times go round, and cannot be sorted.
    has_year: bool = True


def row_labels(roles: Roles, asked: Column | None, by: list[Column]) -> Labels:
    """Their columns are taken."""
    if asked is not None:
        roles.take(asked)
    roles.find_durations()
    column, labels = _of_one_column(roles, asked, by)
    columns = [column] if column else []
    is_dated = isinstance(labels.index, pandas.DatetimeIndex)
    parts = []
    if column and is_dated and labels.index.is_normalized:
        parts = time_parts(roles, _as_part(column, labels))
    elif not is_dated and (not asked or holds_years(asked)):
        parts = time_parts(roles, None)
    if asked and parts and parts[0].column is not asked:
        parts = []
    again = []  # Columns that tell the same time.
    if len(parts) > 1 and (joined := _of_parts(roles, parts, labels)):
        if labels.times is None or joined.index.nunique() >= labels.index.nunique():
            columns, labels = [part.column for part in parts], joined
            again = [each for each in roles.free("number") if _of_numbers(roles, each, by)]
            if parts[0].filled:
                roles.table.notes.append(
                    f"Filled in {parts[0].column.name!r} from above in "
                    f"{counted(parts[0].filled, 'row')}."
                )
        else:
            again = [part.column for part in parts]
    for column in columns:
        roles.take(column)
    if isinstance(labels.index, pandas.DatetimeIndex):
        again += repeating(roles, labels.index)
    elif labels.times is not None:
        again += [each for each in roles.free("number") if each.says_time and holds_years(each)]
    if roles.has_others(again):
        roles.kinds |= dict.fromkeys(again, "date")
    if len(columns) == 1 and columns[0].says_time and labels.times is None:
        roles.table.notes.append(
            f"{columns[0].name!r} is not read as a time, so the rows keep the file's order."
        )
    return labels


def _of_one_column(
    roles: Roles, asked: Column | None, by: list[Column]
) -> tuple[Column | None, Labels]:
    others = [*_calendars(roles), *roles.free("number", "clock"), *roles.free("text")]
    for column in [asked] if asked else dict.fromkeys(others):
        kind, name = roles.kinds[column], None if column.unnamed else column.name
        found: Labels | None
        if kind == "date":
            found = _of_dates(roles, column)
        elif kind == "number":
            found = _of_numbers(roles, column, by, forced=bool(asked))
        else:
            found = _of_texts(roles, column, by, forced=bool(asked) or kind == "clock")
        if found:
            return column, found._replace(index=found.index.rename(name))
    return None, Labels(pandas.RangeIndex(len(roles.table)))


def _calendars(roles: Roles) -> list[Column]:
    """The columns of dates or years, the likeliest to be the time first."""
    years = [each for each in roles.free("number") if _may_be_years(roles, each)]
    columns = roles.free("date") + sorted(years, key=lambda each: not each.says_time)
    if len(columns) < 2:
        return columns
    counts = {c: len(c.cells.distinct()) if c.is_text else c.cells.nunique() for c in columns}
    timely = [c for c in columns if counts[c] > 1 and not _HOUSEKEEPING.fullmatch(c.key)]
    most = max((counts[c] for c in timely if c not in years or c.says_time), default=0)

    def doubts(column: Column) -> tuple[bool, bool]:
        is_daily = column not in years and _holds_days(column)
        return column not in timely, not is_daily and counts[column] < most

    return sorted(columns, key=doubts)


def _may_be_years(roles: Roles, column: Column) -> bool:
    return column in roles.table.describing and holds_years(column) and roles.has_others([column])


def _holds_days(column: Column) -> bool:
    return not column.is_text or bool(np.mean(list(map(dates.is_day, sample_of(column)))) > 0.5)


def _of_dates(roles: Roles, column: Column) -> Labels:
    clocks = roles.free("clock")
    has_clock = column.is_text and any(
        ":" in cell and not cell.endswith(" 00:00:00") for cell in column.cells[:50]
    )
    clock = roles.take(clocks[0]) if clocks and not has_clock else None
    if not column.is_text and clock is None:
        return _dated(pandas.DatetimeIndex(column.cells))
    cells = roles.values.with_clock(column, clock)
    try:
        if _holds_days(column):
            return _dated(dates.to_dates(cells, roles.values.date_order))
        return _of_periods(cells, column.name)
    except dates.UnreadError as error:
        raise ValueError(
            f"Column {column.name!r} holds {cells[error.row][:40]!r} on "
            f"{roles.table.place(error.row)}, which is not a date like the others. "
            "Correct it, or check --date-order."
        ) from None


def _dated(index: pandas.Index) -> Labels:
    return Labels(index, as_array(index))


def _of_periods(cells: Text, name: str) -> Labels:
    """As dates if their starts are certain; else as written."""
    found, codes, starts = dates.to_periods(cells, name)
    known = [each for each in found if each]
    if len({each.has_year for each in known}) > 1:
        return Labels(pandas.Index(cells[:]))
    index = pandas.Index(starts if all(each.is_date for each in known) else cells[:])
    units = np.array([each.unit if each else "" for each in found])
    kinds = {each.unit for each in known}
    if kinds == {"year"} and index.dtype.kind == "M":
        index = as_index(np.asarray(index.year, float), None)
    return Labels(index, starts, units[codes] if len(kinds) > 1 else None, known[0].has_year)


def _of_texts(roles: Roles, column: Column, by: list[Column], *, forced: bool) -> Labels | None:
    texts = labels_of(column)
    is_distinct = len(texts.unique()) == len(texts)
    if not (
        forced or is_distinct or (column.says_time and keys_of(roles, texts.codes, by, [column]))
    ):
        return None
    names = [each for each in texts.categories if not is_missing(each)] if column.says_time else []
    if names and all(periods.read(names[:3])) and all(periods.read(names, column.name)):
        return _of_periods(column.cells, column.name)
    return Labels(as_texts(texts))


def _as_part(column: Column, labels: Labels) -> Part:
    days = np.asarray(labels.index.tz_localize(None), "M8[D]")
    return Part("date", column, np.where(np.isnat(days), np.nan, days.astype(float)))


def _of_parts(roles: Roles, parts: list[Part], plain: Labels) -> Labels | None:
    name = " ".join(part.column.name for part in parts if not part.column.unnamed)
    if (stamps := joined_times.as_stamps(parts, roles.table)) is not None:
        index = pandas.DatetimeIndex(stamps, name=name)
        if getattr(plain.index, "tz", None):  # The hours count from that zone's midnight.
            index = (plain.index + (index - plain.index.tz_localize(None))).rename(name)
        return Labels(index, as_array(index))
    times = ordinals(parts)
    if parts[0].unit == "year":  # Among years no timer's restart is looked for.
        times = np.interp(times, (np.nanmin(times), np.nanmax(times) + 1), YEARS)
    if parts[0].unit in ("date", "year") or mostly_rises(times) or mostly_rises(-times):
        return Labels(pandas.Index(joined_times.as_written(parts), name=name), times)
    return None


def _of_numbers(
    roles: Roles, column: Column, by: list[Column], *, forced: bool = False
) -> Labels | None:
    is_first = column is roles.table.columns[0]
    says_date, says_time = bool(DATE_NAME.fullmatch(column.key)), column.says_time
    if not says_time and _TIMER_NAME.fullmatch(column.key) and roles.has_others([column]):
        says_time = is_evenly_spaced(without_gaps(roles.numbers(column)), share=0.9)
    may_be_years = _may_be_years(roles, column)
    if not (forced or says_time or is_first or may_be_years):
        return None
    values = roles.numbers(column)
    steps = np.diff(known := without_gaps(values))
    orderly = steps.any() and min((steps > 0).mean(), (steps < 0).mean()) < 0.05
    may_be_dates = forced or says_date or (orderly and (says_time or len(roles.kinds) > 1))
    if may_be_dates and (stamps := dates.from_numbers(values, says_date)) is not None:
        return _dated(stamps)
    if not (forced or says_time or may_be_years):
        return None
    distinct = np.unique(known)
    if says_time:
        is_timer = (orderly or is_evenly_spaced(known)) and starts_again(known)
        is_axis = (
            (orderly and (bool(by) or len(distinct) > len(values) / 2))
            or (may_be_years and len(distinct) == len(known))
            or (is_timer and roles.has_others([column]))
        )
    else:  # A measurement may lie near 2000 too.
        is_steady = (is_first and len(steps) > 3) or is_evenly_spaced(distinct, 0.8)
        is_axis = is_steady and bool((steps > 0).all() or (steps < 0).all())
    may_be_stacked = says_time or is_evenly_spaced(distinct, 0.8)
    times = pandas.factorize(values)[0]
    if forced or is_axis or (may_be_stacked and keys_of(roles, times, by, [column])):
        return _dated(as_index(values, None))
    return None


def is_monthly_or_slower(labels: Labels, rows: Ints) -> bool:
    if labels.times is None or len(rows) < 2:
        return False
    times = labels.times[rows[:1000]]
    if times.dtype.kind != "M":
        return bool(YEARS[0] <= times.min() <= times.max() <= YEARS[1])
    return bool(np.median(np.diff(seconds(times))) >= 28 * 86400)
