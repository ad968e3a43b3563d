"""The parts of a time as one label."""

import re

import numpy as np
import pandas

from recp._base.types import Floats
from recp._base.words import counted, label_texts, listed
from recp._input import periods
from recp._input.files import dates
from recp._input.files.table import Table
from recp._input.files.time_parts import UNITS, Part, first_of_year

_SECONDS = {"hour": 3600, "minute": 60, "second": 1, "clock": 1}
_FIRST_SHORT_YEAR = 50  # Unless the name says "yy", lower ones may count the years of a study.


def as_stamps(parts: list[Part], table: Table) -> np.ndarray | None:
    """None unless they are dates of the calendar. A row that lacks a part has none."""
    is_known = ~np.isnan([part.values for part in parts]).any(axis=0)
    known = {part.unit: part.values[is_known] for part in parts}
    if not is_known.any() or not _is_calendar(known, parts[0].column.key):
        return None
    if _is_fiscal(parts[0]) or first_of_year(parts) > 1:
        return None
    days, is_wrong = _days(known)
    for unit in known.keys() & UNITS.keys():
        is_wrong |= (known[unit] < UNITS[unit].least) | (known[unit] > UNITS[unit].most)
    if is_wrong.any():
        first = table.place(np.flatnonzero(is_known)[is_wrong.argmax()])
        table.notes.append(
            f"{listed([part.column.name for part in parts])} make no date in "
            f"{counted(is_wrong.sum(), 'row')}, first on {first}, so rows are labelled as written."
        )
        return None
    if "hour" in known and known["hour"].min() == 1 and known["hour"].max() >= 24:
        table.notes.append("The hours count from 1, so hour 1 is labelled 00:00.")
        known["hour"] = known["hour"] - 1
    stamps = np.full(is_known.shape, "NaT", "M8[us]")
    stamps[is_known] = days + dates.lengths(_since_midnight(known))
    return stamps


def _is_fiscal(part: Part) -> bool:
    if part.unit != "year":
        return False
    is_spelt = part.column.is_text and periods.is_period(part.column.cells[0])
    return is_spelt or re.match("fy|fi", part.column.key) is not None


def _is_calendar(parts: dict[str, Floats], first_name: str) -> bool:
    if parts.keys() & {"week", "time"} or not parts.keys() & {"date", "year"}:
        return False
    if "year" in parts and parts["year"].min() < _FIRST_SHORT_YEAR and "yy" not in first_name:
        return False
    return "month" in parts or "day" not in parts or parts["day"].max() > 31  # Of the year.


def _days(parts: dict[str, Floats]) -> tuple[np.ndarray, np.ndarray]:
    """And which of them have run over into the next month or year."""
    whole = {unit: values.astype(np.int64) for unit, values in parts.items()}
    if "date" in whole:
        return whole["date"].astype("M8[D]"), np.zeros(len(whole["date"]), bool)
    years = periods.full_year(whole["year"]) if whole["year"].max() < 100 else whole["year"]
    month = whole.get("month", 3 * whole.get("quarter", 2 * whole.get("half", 1) - 1) - 2)
    months = (12 * (years - 1970) + month - 1).astype("M8[M]")
    days = months.astype("M8[D]") + (whole.get("day_of_year", whole.get("day", 1)) - 1)
    within = "M8[M]" if "month" in whole else "M8[Y]"
    return days, days.astype(within) != months.astype(within)


def _since_midnight(parts: dict[str, Floats]) -> Floats:
    return np.sum([values * _SECONDS.get(unit, 0) for unit, values in parts.items()], axis=0)


def as_written(parts: list[Part]) -> list[str]:
    """Such as "day 346 08:40"."""
    has_clock = parts[-1].unit in _SECONDS
    pieces = []
    for unit, column, values, *_ in parts:
        if unit == "date":
            pieces.append(np.datetime_as_string(dates.instants(86400 * values), "D").tolist())
        elif unit == "year" and column.is_text and periods.is_period(column.cells[0]):
            pieces.append(pandas.Series(column.cells[:]).replace("", None).ffill().tolist())
        elif not (has_clock and unit in _SECONDS):
            codes, distinct = pandas.factorize(values, use_na_sentinel=False)
            name = column.name if unit == "time" else unit.partition("_")[0]
            pieces.append(np.array([f"{name} {n}" for n in label_texts(distinct)], object)[codes])
    if has_clock:
        seconds = np.nan_to_num(_since_midnight({part.unit: part.values for part in parts}))
        codes, distinct = pandas.factorize(seconds.round(3))
        texts = [
            f"{s // 3600:02.0f}:{s // 60 % 60:02.0f}:{s % 60:06.3f}" for s in distinct.tolist()
        ]
        end = None if (distinct % 1).any() else -4 if (distinct % 60).any() else -7
        pieces.append(np.array([text[:end] for text in texts], object)[codes])
    return list(map(" ".join, zip(*pieces, strict=True)))
