"""Which columns label the rows, and which are data."""

import re
from collections.abc import Sequence
from difflib import get_close_matches
from typing import Any

import numpy as np
import pandas

from recp._base.types import Floats
from recp._base.words import listed
from recp._input.files import dates
from recp._input.files.table import Column, Table
from recp._input.files.values import Values, kind_of

_DATE_NAME = re.compile(r"(.* )?(date|datetime|timestamp|datum|fecha|day|month|period|yyyymm(dd)?)")
_TIME_NAME = re.compile(
    r"(.* )?(time|year|yr|week|quarter|jahr|epoch|unix|ts|t|secs?|seconds)( ?[(\[].*| m?s)?"
)
_ID_NAME = re.compile(
    r"(.* )?(id|idx|index|key|code|no|nr|number|zip|row|rowid|obs|probe|clone|permno|gvkey|"
    r"cusip|account)"
    r"|(id|unnamed:) .*|"
)
_NOT_NUMBERS = {"empty": "is empty", "text": "holds text"}


def _named(table: Table, name: object, flag: str) -> list[Column]:
    if found := table.find(name):
        return found
    names = [column.name for column in table.columns]
    near = get_close_matches(str(name), names, n=1)
    hint = f"Did you mean {near[0]!r}?" if near else f"Its columns are {listed(names, 20)}."
    raise ValueError(f"It has no column {str(name)!r} for {flag}. {hint}")


def one_named(table: Table, name: object, flag: str) -> Column:
    first, *others = _named(table, name, flag)
    if others:
        raise ValueError(
            f"{len(others) + 1} columns match {flag} {name}. Give them distinct names."
        )
    return first


def texts(column: Column) -> list[Any]:
    """As labels: whole numbers as such, and None where missing."""
    if isinstance(column.cells, list):
        return [None if cell == "" else cell for cell in column.cells]
    whole = column.cells.dtype.kind == "f" and (column.cells.dropna() % 1 == 0).all()
    return [
        None if pandas.isna(cell) else str(int(cell) if whole else cell) for cell in column.cells
    ]


def as_index(values: Floats, name: str | None) -> pandas.Index:
    whole = (values % 1 == 0).all() and np.abs(values).max() < 2**53
    return pandas.Index(values.astype(np.int64) if whole else values, name=name)


class Roles:
    """Hands out a table's columns, each to one role."""

    def __init__(self, values: Values, wanted: Sequence[object] | None) -> None:
        self._values, self._table = values, values.table
        self.kinds = {column: kind_of(column) for column in self._table.columns}
        self._numbers: dict[Column, Floats] = {}
        self._wanted = None if wanted is None else self._resolved(wanted)
        self.wanted_keys = {column.key for column in self._wanted or ()}
        self._taken = set(self._wanted or ())

    def _resolved(self, wanted: Sequence[object]) -> list[Column]:
        found = []
        for name in wanted:
            for part in [name] if self._table.find(name) else str(name).split(","):
                found += _named(self._table, part, "--columns")
        return list(dict.fromkeys(found))

    def free(self, *kinds: str) -> list[Column]:
        columns = (column for column in self._table.columns if column not in self._taken)
        return [column for column in columns if not kinds or self.kinds[column] in kinds]

    def take(self, column: Column) -> Column:
        self._taken.add(column)
        return column

    def numbers(self, column: Column) -> Floats:
        if column not in self._numbers:
            self._numbers[column] = self._values.numbers(column)
        return self._numbers[column]

    def labels(self, name: str | None, *, grouped: bool) -> tuple[pandas.Index | None, bool]:
        """The rows' labels, and whether they tell the time."""
        columns = self.free("date") + self.free("number", "clock") + self.free("text")
        for column in columns if name is None else [one_named(self._table, name, "--index")]:
            index = self._as_time(column, forced=name is not None, grouped=grouped)
            is_time = index is not None and self.kinds[column] != "clock"
            if index is None and self.kinds[column] != "number":
                cells = texts(column)
                if (
                    name is not None
                    or self.kinds[column] == "clock"
                    or len(set(cells)) == len(cells)
                ):
                    index = pandas.Index(cells)
            if index is not None:
                self.take(column)
                return index.rename(None if column.unnamed else column.name), is_time
        return None, False

    def _as_time(self, column: Column, *, forced: bool, grouped: bool) -> pandas.Index | None:
        kind = self.kinds[column]
        if kind == "date":
            clocks = self.free("clock")
            has_clock = isinstance(column.cells, list) and any(
                ":" in cell and not cell.endswith(" 00:00:00") for cell in column.cells[:50]
            )
            return self._values.dates(
                column, self.take(clocks[0]) if clocks and not has_clock else None
            )
        is_first = column is self._table.columns[0]
        says_date = bool(_DATE_NAME.fullmatch(column.key))
        says_time = says_date or bool(_TIME_NAME.fullmatch(column.key))
        if kind != "number" or not (forced or says_time or is_first):
            return None
        values = self.numbers(column)
        steps = np.diff(values[~np.isnan(values)])
        orderly = steps.any() and min((steps > 0).mean(), (steps < 0).mean()) < 0.05
        stamps = dates.from_numbers(values, says_date)
        if stamps is not None and (
            forced or says_date or (orderly and (says_time or len(self.kinds) > 1))
        ):
            return stamps
        distinct = len(np.unique(values)) > len(values) / 2 or grouped
        return as_index(values, None) if forced or (says_time and orderly and distinct) else None

    def refuse_stacked(self, times: pandas.Index) -> None:
        """Several series in one column would be taken for one."""
        if times.duplicated().mean() < 0.3:
            return
        for column in self.free("text", "number"):
            names = pandas.Index(column.cells)
            if (
                1 < names.nunique() <= len(names) / 5
                and pandas.MultiIndex.from_arrays([names, times]).is_unique
            ):
                raise ValueError(
                    f"Dates repeat, once for each value of {column.name!r}, so it holds several "
                    f"series. Add --by {column.name!r}."
                )

    def data(self, only: Sequence[str] = (), never: Sequence[str] = ()) -> dict[str, Floats]:
        """The columns asked for; else those named in ``only``; else all that hold measurements."""
        if self._wanted is not None:
            for column in self._wanted:
                if (kind := self.kinds[column]) != "number":
                    what = _NOT_NUMBERS.get(kind, "holds dates or times")
                    raise ValueError(
                        f"Column {column.name!r} {what}. --columns takes columns of numbers."
                    )
            return self._by_name(self._wanted)
        reasons: dict[str, list[str]] = {}
        preferred = [column for column in self.free("number") if column.key in only]
        chosen = []
        for column in self.free():
            unwanted = column.key in never or (preferred and column.key not in only)
            if reason := "not a sample" if unwanted else self._why_not_data(column):
                reasons.setdefault(reason, []).append(column.name)
            else:
                chosen.append(column)
        left_out = "; ".join(f"{listed(names, 5)} ({reason})" for reason, names in reasons.items())
        if not chosen:
            raise ValueError(
                f"It has no column of measurements{left_out and ': ' + left_out}. "
                "Name one with --columns, or check --sep and --decimal."
            )
        if left_out:
            self._table.notes.append(f"Columns left out: {left_out}.")
        return self._by_name(chosen)

    def _why_not_data(self, column: Column) -> str | None:
        if (kind := self.kinds[column]) != "number":
            return {"date": "dates", "clock": "times"}.get(kind, kind)
        values = self.numbers(column)
        known = values[~np.isnan(values)]
        if not np.isfinite(known).all() or (known % 1 != 0).any():
            return None
        steps = np.diff(known)
        is_first = column is self._table.columns[0] and len(self.kinds) > 1
        if (
            len(steps) > 1
            and (abs(steps[0]) == 1 or (is_first and steps[0]))
            and (steps == steps[0]).all()
        ):
            return "row numbers"
        if is_first and (column.unnamed or ((steps > 0).all() and np.mean(steps == 1) > 0.5)):
            return "row numbers"
        if _DATE_NAME.fullmatch(column.key) or column.key in ("year", "hour", "minute", "weekday"):
            return "dates"
        padded = isinstance(column.cells, list) and any(
            re.match(r"0\d", c) for c in column.cells[:200]
        )
        is_named_id = _ID_NAME.fullmatch(column.key) or re.search(r"[a-z]I[dD]$", column.name)
        # A stock index or a count may have such a name, but it is then all there is to analyse.
        return "identifiers" if padded or (is_named_id and len(self.free("number")) > 1) else None

    def _by_name(self, columns: list[Column]) -> dict[str, Floats]:
        data: dict[str, Floats] = {}
        for column in columns:
            name, copies = column.name, 1
            while name in data:
                name, copies = f"{column.name}.{copies}", copies + 1
            data[name] = self.numbers(column)
        return data
