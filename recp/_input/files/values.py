"""Read a table's columns as numbers or as dates."""

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import islice
from typing import Any

import numpy as np
import pandas
from pyarrow import compute

from recp._base.arrays import thinned
from recp._base.types import Floats
from recp._base.words import counted, listed
from recp._input import categories, durations, periods
from recp._input.files import dates, numbers
from recp._input.files.cells import Text
from recp._input.files.table import Column, Table

_SAMPLE_CELLS = 25  # Time against a wrong guess at a column's kind.
_VOTING_CELLS, _VOTING_COLUMNS = 400, 30  # Time against a wrong guess at the decimal mark.
_LONGEST_VALUE = 70  # No date is longer, and whole lines are slow to try.
_MOST_PERIODS = 50_000  # Distinct cells; with more, a column is no calendar's.
_CONTINENTAL = re.compile(
    r"datum|jahre?|monat|zeit(raum)?|quartal|fecha|a[nñ]os?|anno|jaar|perioden?"
)
_MOST_SPELLINGS = 40  # Of yes, no and missing together; a column with more is text.


def sample_of(column: Column, size: int = _SAMPLE_CELLS) -> list[str]:
    spread = thinned(column.cells, size)
    return [cell for cell in spread if not numbers.is_missing(cell)] or list(
        islice((cell for cell in column.cells.distinct() if not numbers.is_missing(cell)), size)
    )


def is_duration(cell: str) -> bool:
    return durations.seconds(cell) is not None


@lru_cache(maxsize=1024)  # Each separator that is tried gives many of the same cells.
def is_value(cell: str) -> bool:
    tests = numbers.is_number, dates.is_date, dates.is_clock, is_duration, categories.is_answer
    return len(cell) <= _LONGEST_VALUE and any(test(cell) for test in (*tests, is_flagged))


def is_flagged(cell: str) -> bool:
    return bool(numbers.flagged(cell)[1])


def kind_of(column: Column) -> str:
    """What most of it is: "number", "date", "clock", "duration", "answer", "text" or "empty"."""
    if not column.is_text:
        known = {"M": "date", "m": "duration"}.get(column.cells.dtype.kind, "number")
        return known if column.cells.notna().any() else "empty"
    if not (sample := sample_of(column)):
        return "empty"
    if _holds_periods(column, list(map(_plain, sample))):
        return "date"
    for kind, test in (
        ("number", numbers.is_number),
        ("clock", _is_time_of_day),
        ("date", dates.is_date),
        ("duration", is_duration),
    ):
        if 2 * sum(map(test, sample)) > len(sample):
            return kind
    if len(set(sample)) < 9 and _answers(column.cells):
        return "answer"
    return "number" if _are_flagged_numbers(sample) else "text"


def _are_flagged_numbers(sample: list[str]) -> bool:
    """Letters after every one may be a unit, unless they are the commonest flags."""
    cells = [cell for cell in sample if not numbers.is_gap(cell)]
    read = [cell for cell in cells if numbers.is_number(numbers.flagged(cell)[0])]
    return 2 * len(read) > len(cells) and any(re.search(r"[\d\W]$| [bepr]+$", c) for c in read)


def _holds_periods(column: Column, sample: list[str]) -> bool:
    """Where single cells do not show it: years above quarters, or 2021.07 under "month"."""
    if all(periods.is_year(cell) or periods.is_period(cell) for cell in sample):
        others = column.cells.where(r"\d.*[^\d.]|[^\d.].*\d").distinct()[:_SAMPLE_CELLS]
        if any(map(dates.is_date, others)):
            return True
        if any(numbers.is_number(numbers.flagged(cell)[0]) for cell in sample):
            return False
    elif not column.says_time or not all(periods.read(sample, column.name)):
        return False
    if len(distinct := column.cells.distinct()) > _MOST_PERIODS:
        return False
    found = periods.read([_plain(c) for c in distinct if not numbers.is_missing(c)], column.name)
    return all(each and (each.has_year or each.unit == "day") for each in found)


def holds_years(column: Column) -> bool:
    """By a sample."""
    if column.is_text:
        sample = sample_of(column)
    else:
        sample = list(map(str, column.cells.iloc[:: 1 + len(column.cells) // 99].dropna()))
    return bool(sample) and all(map(periods.is_year, sample))


def _is_time_of_day(cell: str) -> bool:
    return dates.is_clock(cell) and (durations.seconds(cell) or 0) <= 86400


def _answers(cells: Text) -> dict[str, float] | None:
    distinct = cells.distinct()
    if len(distinct) > _MOST_SPELLINGS:
        return None
    return categories.answers(cell for cell in distinct if not numbers.is_missing(cell))


def _plain(cell: str) -> str:
    """101.1 for a workbook's 1.0110000000000000e+02."""
    is_float = cell[-4:-3] == "e" and re.fullmatch(r"-?\d\.\d{16}e[-+]\d\d", cell)
    return repr(float(cell)) if is_float else cell


def labels_of(column: Column) -> Any:
    """A pandas Categorical of text, with whole numbers written as such, and NaN where empty."""
    if column.is_text:
        codes, names = column.cells.coded()
        if column.cells.may_hold(b"e") and len(set(plain := list(map(_plain, names)))) == len(
            names
        ):
            names = plain
    else:
        codes, distinct = pandas.factorize(column.cells)
        whole = distinct.dtype.kind == "f" and (distinct % 1 == 0).all()
        names = [str(int(cell) if whole else cell) for cell in distinct]
    labels = pandas.Categorical.from_codes(codes, names)
    return labels.set_categories([name for name in names if name]) if "" in names else labels


@dataclass
class Values:
    table: Table
    decimal: str | None
    date_order: str | None
    _flags: dict[Column, Counter[str]] = field(default_factory=dict)
    _gaps: dict[Column, Counter[str]] = field(default_factory=dict)
    #: The first cell of each column whose mark was a guess, and the decimal mark that was taken.
    _guesses: dict[Column, tuple[str, str]] = field(default_factory=dict)

    def numbers(self, column: Column, kind: str = "number") -> Floats:
        """Yes is 1, no is 0, and a duration counts seconds."""
        if not column.is_text:
            is_duration = column.cells.dtype.kind == "m"
            return np.asarray(
                column.cells.dt.total_seconds() if is_duration else column.cells, float
            )
        if kind == "number":
            decimal, self._flags[column] = self.decimal or self._decimal(column), Counter()
            values, unread = numbers.to_numbers(column.cells, decimal, self._flags[column])
        else:
            convert = (_answers(column.cells) or {}).get if kind == "answer" else durations.seconds
            codes, distinct = column.cells.coded()
            read = [np.nan if numbers.is_missing(cell) else convert(cell) for cell in distinct]
            values = np.array(read, float)[codes]
            unread = int(np.argmax(codes == read.index(None))) if None in read else None
        if unread is not None:
            cell = column.cells[unread]
            mend = "Correct it, or write NA if it is missing."
            if kind == "number" and numbers.is_number(cell):
                mend = "Check --decimal."
            raise ValueError(
                f"Column {column.name!r} holds {cell[:40]!r} on {self.table.place(unread)}, which "
                f"is not a {'number' if kind == 'number' else 'duration'} like the others. {mend}"
            )
        if (is_gap := np.isnan(values)).any():
            counts = compute.value_counts(column.cells.array.filter(is_gap)).to_pylist()
            self._gaps[column] = Counter({c["values"]: c["counts"] for c in counts if c["values"]})
        return values

    def notes(self, columns: list[Column]) -> list[str]:
        """On the cells of these that were not plain numbers."""
        notes = []
        for tally, words in (
            (self._gaps, "Read as missing: {} with {}, in {}."),
            (self._flags, "Kept the numbers of {} flagged {}, in {}."),
        ):
            if own := [each for each in columns if tally.get(each)]:
                cells = sum((tally[each] for each in own), Counter[str]())
                names = listed([each.name for each in own], 3)
                notes.append(
                    words.format(counted(cells.total(), "cell"), listed([*cells], 5), names)
                )
        if guessed := [each for each in columns if each in self._guesses]:
            cell, decimal = self._guesses[guessed[0]]
            notes.append(
                f"Read {cell!r} in {guessed[0].name!r} as {numbers.value_of(cell, decimal):.12g}. "
                f"If that is wrong, give --decimal {'.' if decimal == ',' else ','} to settle it."
            )
        return notes

    def with_clock(self, column: Column, clock: Column | None) -> Text:
        if clock is None:
            is_plain = _plain(column.cells[0]) == column.cells[0]
            return column.cells if is_plain else Text(list(map(_plain, column.cells)))
        pairs = zip(map(str, column.cells), clock.cells, strict=True)
        return Text([f"{day.removesuffix(' 00:00:00')} {time}".strip() for day, time in pairs])

    def _decimal(self, column: Column) -> str:
        """The column's own evidence, else the file's; 1,234 and 1.234 are none."""
        if any((votes := numbers.decimal_votes(sample_of(column))).values()):
            return max(votes, key=votes.__getitem__)
        if not (marked := _marked(column)):
            return "."
        if any((votes := numbers.decimal_votes(marked)).values()):
            return max(votes, key=votes.__getitem__)
        if any(self._file_votes.values()):
            return max(self._file_votes, key=self._file_votes.__getitem__)
        mark, other = (",", ".") if "," in marked[0] else (".", ",")
        if _passes_a_thousand(column) or mark in self._grouping:
            return other
        if mark == "," and self.table.separator != ",":
            raise ValueError(
                f"In column {column.name!r}, the comma of {marked[0]!r} may mark decimals or "
                "thousands. Give --decimal , or --decimal . to settle it."
            )
        if mark == "." and (self._is_continental or self.table.separator == ";"):
            self._guesses[column] = marked[0], "," if self._is_continental else "."
            return self._guesses[column][1]
        return "."

    @cached_property
    def _numeric(self) -> list[Column]:
        written = [column for column in self.table.columns[:_VOTING_COLUMNS] if column.is_text]
        return [column for column in written if kind_of(column) == "number"]

    @cached_property
    def _file_votes(self) -> dict[str, int]:
        return numbers.decimal_votes(
            cell for column in self._numeric for cell in sample_of(column, _VOTING_CELLS)
        )

    @cached_property
    def _grouping(self) -> set[str]:
        return {mark for column in self._numeric if (mark := _passes_a_thousand(column))}

    @cached_property
    def _is_continental(self) -> bool:
        """By its time's name or spelling. Who writes decimal commas parts no cells by commas."""
        return self.table.separator not in (",", None) and any(
            _CONTINENTAL.fullmatch(each.key)
            or (each.is_text and re.fullmatch(r"\d\d?\.\d\d?\.\d{4}", each.cells[0]))
            for each in self.table.columns[:_VOTING_COLUMNS]
        )


def _marked(column: Column) -> list[str]:
    """Some of its cells that have a point or a comma."""
    return column.cells.where(r"\d.*[.,]|[.,].*\d")[:5000] if column.cells.may_hold(b".,") else []


def _passes_a_thousand(column: Column) -> str | None:
    """Its mark, if the numbers without one lie nearer to thousands than to units: 640 and 1.002."""
    if not (marked := _marked(column)):
        return None
    mark = "," if "," in marked[0] else "."
    bare, units = (
        [abs(value) for cell in cells if (value := numbers.value_of(cell, mark)) is not None]
        for cells in (column.cells.where(r"^[^.,]*\d[^.,]*$").distinct()[:5000], marked)
    )
    return mark if bare and units and min(units) * 1000**0.5 < max(bare) < 1000 else None
