"""What each column holds, and which have been given a role."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import Any

import numpy as np
import pandas
import pyarrow

from recp._base.types import Floats
from recp._base.words import listed
from recp._input import durations
from recp._input.files.codes import Codes
from recp._input.files.numbers import is_missing, is_whole, only_rises
from recp._input.files.table import Column, Table
from recp._input.files.values import Values, kind_of, sample_of

_DURATION_NAME = re.compile(
    r"(.* )?(elapsed|duration|dauer|dur[ée]e|took|latency|delay|pace|lap|"
    r"(run|wall|cpu|build|wait|response|up|down|moving) ?time)( .*)?"
)
MEASURED = ("number", "answer", "duration")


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


def unique_names(names: Iterable[str]) -> list[str]:
    """As pandas makes them: x, x.1, x.2."""
    copies, unique = Counter[str](), dict[str, None]()
    for name in names:
        while (numbered := f"{name}.{copies[name]}" if copies[name] else name) in unique:
            copies[name] += 1
        unique[numbered] = None
    return list(unique)


def as_texts(labels: Any) -> pandas.Index:
    """From a pandas Categorical."""
    return pandas.Index(np.asarray(labels, object)).infer_objects()


def as_index(values: Floats, name: str | None) -> pandas.Index:
    whole = (np.rint(values) == values).all() and np.abs(values).max() < 2**53
    return pandas.Index(values.astype(np.int64) if whole else values, name=name)


class Roles:
    """Hands out a table's columns, each to one role."""

    def __init__(
        self,
        values: Values,
        wanted: Sequence[object] | None,
        codes: Codes,
        covariates: Sequence[str] = (),
    ) -> None:
        self._codes, self._decoded = codes, set[Column]()
        self.values, self.table = values, values.table
        self.kinds = {column: kind_of(column) for column in self.table.columns}
        self._numbers: dict[Column, Floats] = {}
        self.wanted = None if wanted is None else self._resolved(wanted, "--columns")
        self.covariates = self._resolved(covariates, "--covariates")
        if both := [each.name for each in self.covariates if each in (self.wanted or ())]:
            raise ValueError(f"Column {both[0]!r} is in --columns and --covariates. Choose one.")
        self._taken = {*(self.wanted or ()), *self.covariates}

    def _resolved(self, wanted: Sequence[object], flag: str) -> list[Column]:
        found = []
        for name in wanted:
            for part in [name] if self.table.find(name) else str(name).split(","):
                found += _named(self.table, part, flag)
        return list(dict.fromkeys(found))

    def free(self, *kinds: str) -> list[Column]:
        columns = (column for column in self.table.columns if column not in self._taken)
        return [column for column in columns if not kinds or self.kinds[column] in kinds]

    def is_free(self, column: Column) -> bool:
        return column not in self._taken

    def has_others(self, columns: Iterable[Column]) -> bool:
        """Whether something is left to analyse without these."""
        return bool(self.wanted or {*self.free(*MEASURED)} - {*columns})

    def take(self, column: Column) -> Column:
        self._taken.add(column)
        return column

    def add(self, name: str, values: Floats) -> None:
        """A column that was worked out from others."""
        self.table.columns.append(column := Column(name, pandas.Series(values)))
        self.kinds[column] = "number"

    def numbers(self, column: Column) -> Floats:
        if column not in self._numbers:
            self._numbers[column] = self.values.numbers(column, self.kinds[column])
        return self._numbers[column]

    def measured(self, column: Column) -> Floats:
        """With NaN for the codes of missing values."""
        if self.kinds[column] == "number" and column not in self._decoded:
            self._numbers[column] = self._codes.without(self.numbers(column), column.name)
            self._decoded.add(column)
        return self.numbers(column)

    def release(self) -> None:
        """Give back the memory of the cells, once they have been read."""
        for column in self.table.columns:
            column.cells = None
        pyarrow.default_memory_pool().release_unused()

    def is_whole(self, column: Column) -> bool:
        """By a spread sample, if it is text: a column that is left out need not be readable."""
        if column.is_text:
            return all(re.fullmatch(r"-?\d+(\.0*)?", cell) for cell in sample_of(column, 1000))
        return is_whole(self.numbers(column))

    def find_durations(self) -> None:
        """0:05:03 may be how long something took, or when; and so may 5 s, if it only rises."""
        doubtful = []
        for column in (*(self.wanted or ()), *self.covariates, *self.free("clock", "duration")):
            kind = self.kinds[column]
            if kind not in ("clock", "duration"):
                continue
            lengths = np.array(
                [durations.seconds(cell) for cell in column.cells[:1000] if not is_missing(cell)]
                if column.is_text
                else column.cells.dt.total_seconds(),
                float,
            )
            if kind == "clock" and np.isnan(lengths).any():
                continue
            is_brief = kind == "duration" or all(
                c.startswith(("0:", "00:")) for c in sample_of(column)
            )
            is_length = is_brief or _DURATION_NAME.fullmatch(column.key)
            is_axis = only_rises([lengths], 2) or only_rises([-lengths], 2)
            if column in self._taken or (is_length and not is_axis):
                self.kinds[column] = "duration"
            else:
                self.kinds[column] = kind if kind == "clock" else "text"
                doubtful.append(column)
        if doubtful and not self.wanted and not self.free(*MEASURED):
            self.kinds[doubtful[-1]] = "duration"  # It is all there is to analyse.
