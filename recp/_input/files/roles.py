"""Which columns label the rows, and which are data."""

import re
from collections import Counter
from collections.abc import Container, Iterable, Sequence
from difflib import get_close_matches
from typing import Any

import numpy as np
import pandas
import pyarrow

from recp._base.types import Floats, Ints
from recp._base.words import listed
from recp._input import categories, durations
from recp._input.files import dates
from recp._input.files.numbers import is_missing
from recp._input.files.table import Column, Table
from recp._input.files.values import Values, kind_of, labels_of, sample_of

_DATE_NAME = re.compile(r"(.* )?(date|datetime|timestamp|datum|fecha|day|month|period|yyyymm(dd)?)")
_TIME_NAME = re.compile(
    r"(.* )?(time|year|yr|week|quarter|jahr|epoch|unix|ts|t|secs?|seconds)( ?[(\[].*| m?s)?"
)
_ID_NAME = re.compile(
    r"(.* )?(id|idx|index|key|code|no|nr|number|zip|row|rowid|obs|probe|clone|permno|gvkey|"
    r"cusip|account)"
    r"|(id|unnamed:) .*|"
)
_DURATION_NAME = re.compile(
    r"(.* )?(elapsed|duration|dauer|dur[ée]e|took|latency|delay|pace|lap|"
    r"(run|wall|cpu|build|wait|response|up|down|moving) ?time)( .*)?"
)
_MEASURED = ("number", "answer", "duration")
#: A counter moves this often, and nearly always one way. Fewer moves could be steps in a level.
_LEAST_COUNTS, _MOST_SETBACKS = 10, 0.02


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
    whole = (values % 1 == 0).all() and np.abs(values).max() < 2**53
    return pandas.Index(values.astype(np.int64) if whole else values, name=name)


class Roles:
    """Hands out a table's columns, each to one role."""

    def __init__(self, values: Values, wanted: Sequence[object] | None) -> None:
        self._values, self.table = values, values.table
        self.kinds = {column: kind_of(column) for column in self.table.columns}
        self._numbers: dict[Column, Floats] = {}
        self.wanted = None if wanted is None else self._resolved(wanted)
        self._taken = set(self.wanted or ())

    def _resolved(self, wanted: Sequence[object]) -> list[Column]:
        found = []
        for name in wanted:
            for part in [name] if self.table.find(name) else str(name).split(","):
                found += _named(self.table, part, "--columns")
        return list(dict.fromkeys(found))

    def free(self, *kinds: str) -> list[Column]:
        columns = (column for column in self.table.columns if column not in self._taken)
        return [column for column in columns if not kinds or self.kinds[column] in kinds]

    def take(self, column: Column) -> Column:
        self._taken.add(column)
        return column

    def numbers(self, column: Column) -> Floats:
        if column not in self._numbers:
            self._numbers[column] = self._values.numbers(column, self.kinds[column])
        return self._numbers[column]

    def release(self) -> None:
        """Give back the memory of the cells, once they have been read."""
        for column in self.table.columns:
            column.cells = None
        pyarrow.default_memory_pool().release_unused()

    def is_whole(self, column: Column) -> bool:
        """By a spread sample, if it is text: a column that is left out need not be readable."""
        if column.is_text:
            return all(re.fullmatch(r"-?\d+(\.0*)?", cell) for cell in sample_of(column, 1000))
        return _is_whole(self.numbers(column))

    def labels(self, name: str | None, *, grouped: bool) -> tuple[pandas.Index | None, bool]:
        """The rows' labels, and whether they tell the time."""
        asked = [] if name is None else [self.take(one_named(self.table, name, "--index"))]
        self._find_durations()
        for column in asked or self.free("date") + self.free("number", "clock") + self.free("text"):
            kind = self.kinds[column]
            index = self._as_time(column, forced=bool(asked), grouped=grouped)
            is_time = index is not None
            if index is None and kind != "number":
                labels = labels_of(column)
                if asked or kind == "clock" or len(labels.unique()) == len(labels):
                    index = as_texts(labels)
            if index is not None:
                self.take(column)
                return index.rename(None if column.unnamed else column.name), is_time
        return None, False

    def _find_durations(self) -> None:
        """0:05:03 may be how long something took, or when; and so may 5 s, if it only rises."""
        doubtful = []
        for column in (*(self.wanted or ()), *self.free("clock", "duration")):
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
            is_axis = _only_rises([lengths], 2) or _only_rises([-lengths], 2)
            if column in self._taken or (is_length and not is_axis):
                self.kinds[column] = "duration"
            else:
                self.kinds[column] = kind if kind == "clock" else "text"
                doubtful.append(column)
        if doubtful and not self.wanted and not self.free(*_MEASURED):
            self.kinds[doubtful[-1]] = "duration"  # It is all there is to analyse.

    def _as_time(self, column: Column, *, forced: bool, grouped: bool) -> pandas.Index | None:
        kind = self.kinds[column]
        if kind == "date":
            clocks = self.free("clock")
            has_clock = column.is_text and any(
                ":" in cell and not cell.endswith(" 00:00:00") for cell in column.cells[:50]
            )
            return self._values.dates(
                column, self.take(clocks[0]) if clocks and not has_clock else None
            )
        is_first = column is self.table.columns[0]
        says_date = bool(_DATE_NAME.fullmatch(column.key))
        says_time = says_date or bool(_TIME_NAME.fullmatch(column.key))
        if kind != "number" or not (forced or says_time or is_first):
            return None
        values = self.numbers(column)
        steps = np.diff(_known(values))
        orderly = steps.any() and min((steps > 0).mean(), (steps < 0).mean()) < 0.05
        if not (forced or says_date or orderly):
            return None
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
            names = pandas.Index(column.cells.coded()[0] if column.is_text else column.cells)
            if (
                1 < names.nunique() <= len(names) / 5
                and pandas.MultiIndex.from_arrays([names, times]).is_unique
            ):
                raise ValueError(
                    f"Dates repeat, once for each value of {column.name!r}, so it holds several "
                    f"series. Add --by {column.name!r}."
                )

    def measurements(
        self, only: Container[Column] | None = None, runs: Sequence[Ints] = ()
    ) -> list[Column]:
        """The free columns that hold some. ``runs`` has each series' rows, in order of time."""
        free = self.free()
        is_alone = sum(self.kinds[column] in _MEASURED for column in free) == 1
        reasons = {
            column: self._why_not_data(column, is_alone=is_alone)
            if only is None or column in only or self.kinds[column] not in _MEASURED
            else "not a sample"
            for column in free
        }
        chosen = [column for column in free if not reasons[column]]
        counters = {column for column in chosen if self._is_counter(column, runs)}
        if len(counters) < len(chosen):
            chosen = [column for column in chosen if column not in counters]
            reasons |= dict.fromkeys(counters, "counters")
        named: dict[str, list[str]] = {}
        for column, reason in reasons.items():
            if reason:
                named.setdefault(reason, []).append(column.name)
        left_out = "; ".join(f"{listed(names, 5)} ({reason})" for reason, names in named.items())
        if not chosen:
            raise ValueError(
                f"It has no column of measurements{left_out and ': ' + left_out}. "
                "Name one with --columns, or check --sep and --decimal."
            )
        if left_out:
            self.table.notes.append(f"Columns left out: {left_out}.")
        return chosen

    def _is_counter(self, column: Column, runs: Sequence[Ints]) -> bool:
        """Such as a build or an invoice number."""
        if (
            not runs
            or self.kinds[column] != "number"
            or not _is_whole(values := self.numbers(column))
        ):
            return False
        if (np.diff(values[runs[0][:1000]]) < 0).sum() > 100:  # No need to look further.
            return False
        return _only_rises((values[rows] for rows in runs), _LEAST_COUNTS)

    def _why_not_data(self, column: Column, *, is_alone: bool) -> str | None:
        if (kind := self.kinds[column]) != "number":
            return (
                None if kind in _MEASURED else {"date": "dates", "clock": "times"}.get(kind, kind)
            )
        if column.categories is not None:
            return "categories"
        values = self.numbers(column)
        if not _is_whole(values):
            return None
        steps = np.diff(_known(values))
        is_first = column is self.table.columns[0] and len(self.kinds) > 1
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
        padded = column.is_text and any(re.match(r"0\d", cell) for cell in column.cells[:200])
        is_named_id = _ID_NAME.fullmatch(column.key) or re.search(r"[a-z]I[dD]$", column.name)
        # A stock index or a count may have such a name, but it is then all there is to analyse.
        return "identifiers" if padded or (is_named_id and not is_alone) else None

    def data(self, columns: list[Column]) -> dict[str, Floats]:
        parts = [part for column in columns for part in self._measured(column).items()]
        if timed := [column.name for column in columns if self.kinds[column] == "duration"]:
            self.table.notes.append(f"Read {listed(timed, 5)} as durations, in seconds.")
        names = unique_names(str(name) for name, _ in parts)
        return dict(zip(names, (values for _, values in parts), strict=True))

    def _measured(self, column: Column) -> dict[Any, Floats]:
        kind, known = self.kinds[column], column.categories
        if kind == "text" or (
            kind == "number"
            and known is not None
            and len(known.categories) <= categories.MOST_CATEGORIES
        ):
            if known is None:
                known = labels_of(column)
                known = known.set_categories(
                    sorted(c for c in known.categories if not is_missing(c))
                )
            found = categories.indicators(column.name, known)
            self.table.notes.append(f"Read {column.name!r} as categories.")
            return found
        if kind not in _MEASURED:
            what = "is empty" if kind == "empty" else "holds dates or times"
            raise ValueError(f"Column {column.name!r} {what}. --columns takes measurements.")
        return {column.name: self.numbers(column)}


def _known(values: Floats) -> Floats:
    return values[~gaps] if (gaps := np.isnan(values)).any() else values


def _is_whole(values: Floats) -> bool:
    """The first few nearly always settle it."""
    parts = map(_known, (values[:99], values))
    return all(np.isfinite(part).all() and (np.rint(part) == part).all() for part in parts)


def _only_rises(runs: Iterable[Floats], least: int) -> bool:
    """Within each run, at ``least`` so many times, and but for a few setbacks."""
    steps = np.concatenate([np.diff(_known(values)) for values in runs])
    rises = (steps > 0).sum()
    return bool(rises >= least and (steps < 0).sum() <= _MOST_SETBACKS * rises)
