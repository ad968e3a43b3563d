"""Which of the columns that have no other role are data, and their values."""

import re
from collections.abc import Container, Sequence
from typing import Any

import numpy as np

from recp._base.types import Floats, Ints
from recp._base.words import listed
from recp._input import categories
from recp._input.files.numbers import is_missing, is_whole, only_rises, without_gaps
from recp._input.files.roles import MEASURED, Roles, unique_names
from recp._input.files.table import DATE_NAME, Column
from recp._input.files.values import labels_of

ID_NAME = re.compile(
    r"(?!(total|index) )(.* )?(id|idx|key|code|no|nr|zip|row|rowid|obs|probe|clone|permno|gvkey|"
    r"cusip|account|(?<= )number)"
    r"|(id|unnamed:) .*|"
)
_PARTS_OF_TIME = ("year", "yr", "yyyy", "mnth", "weekday", "hour", "minute")
_LEAST_COUNTS = 10  # A column that rises fewer times could be steps in a level.


def measurements(
    roles: Roles,
    only: Container[Column] | None = None,
    runs: Sequence[Ints] = (),
    *,
    may_count: bool = True,
) -> list[Column]:
    """The free columns that hold some. ``runs`` has each series' rows, in order of time.

    Unless they ``may_count`` the rows, whole numbers that only rise are data, as a population is.
    """
    free = roles.free()
    is_alone = sum(roles.kinds[column] in MEASURED for column in free) == 1
    reasons = {
        column: _why_not_data(roles, column, is_alone=is_alone)
        if only is None or column in only or roles.kinds[column] not in MEASURED
        else "not a sample"
        for column in free
    }
    chosen = [column for column in free if not reasons[column]]
    is_sdmx = any(column.key == "obs value" for column in chosen)
    is_long = len(runs) > 1 or (bool(runs) and any(column.key == "value" for column in chosen))
    for why, is_so in (
        ("attributes", lambda each: is_sdmx and each.key != "obs value"),
        ("constant in each series", lambda each: is_long and _is_constant(roles, each, runs)),
        ("counters", lambda each: may_count and _is_counter(roles, each, runs)),
    ):
        if len(found := set(filter(is_so, chosen))) < len(chosen):
            chosen = [column for column in chosen if column not in found]
            reasons |= dict.fromkeys(found, why)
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
        roles.table.notes.append(f"Columns left out: {left_out}.")
    return chosen


def _is_constant(roles: Roles, column: Column, runs: Sequence[Ints]) -> bool:
    values = roles.numbers(column)
    return column.key != "value" and not any(
        np.diff(without_gaps(values[rows])).any() for rows in runs
    )


def _is_counter(roles: Roles, column: Column, runs: Sequence[Ints]) -> bool:
    """Such as a build or an invoice number."""
    if re.fullmatch(r".+ index", column.key):
        return False
    if not runs or roles.kinds[column] != "number" or not is_whole(values := roles.numbers(column)):
        return False
    if (np.diff(values[runs[0][:1000]]) < 0).sum() > 100:  # No need to look further.
        return False
    return only_rises((values[rows] for rows in runs), _LEAST_COUNTS)


def _why_not_data(roles: Roles, column: Column, *, is_alone: bool) -> str | None:
    if (kind := roles.kinds[column]) != "number":
        return None if kind in MEASURED else {"date": "dates", "clock": "times"}.get(kind, kind)
    if column.categories is not None:
        return "categories"
    values = roles.numbers(column)
    if not is_whole(values):
        return None
    steps = np.diff(without_gaps(values))
    is_first = column is roles.table.columns[0] and len(roles.kinds) > 1
    if (
        len(steps) > 1
        and (abs(steps[0]) == 1 or (is_first and steps[0]))
        and (steps == steps[0]).all()
    ):
        return "row numbers"
    if is_first and (column.unnamed or ((steps > 0).all() and 2 * (steps == 1).sum() > len(steps))):
        return "row numbers"
    if DATE_NAME.fullmatch(column.key) or column.key in _PARTS_OF_TIME:
        return "dates"
    padded = column.is_text and any(re.match(r"0\d", cell) for cell in column.cells[:200])
    is_named_id = ID_NAME.fullmatch(column.key) or re.search(r"[a-z]I[dD]$", column.name)
    # A stock index or a count may have such a name, but it is then all there is to analyse.
    return "identifiers" if padded or (is_named_id and not is_alone) else None


def values_of(roles: Roles, columns: list[Column]) -> dict[str, Floats]:
    parts = [part for column in columns for part in _measured(roles, column).items()]
    if timed := [column.name for column in columns if roles.kinds[column] == "duration"]:
        roles.table.notes.append(f"Read {listed(timed, 5)} as durations, in seconds.")
    roles.table.notes += roles.values.notes(columns)
    names = unique_names(str(name) for name, _ in parts)
    return dict(zip(names, (values for _, values in parts), strict=True))


def covariates_of(roles: Roles) -> tuple[dict[str, Floats], list[str]]:
    """And which of them are indicators. A category's first level is the baseline, and has none."""
    found: dict[str, Floats] = {}
    for column in roles.covariates:
        parts = list(values_of(roles, [column]).items())
        found |= parts[len(parts) > 1 :]
    return found, [name for name, v in found.items() if np.isin(without_gaps(v), (0, 1)).all()]


def _measured(roles: Roles, column: Column) -> dict[Any, Floats]:
    kind, known = roles.kinds[column], column.categories
    if kind == "text" or (
        kind == "number"
        and known is not None
        and len(known.categories) <= categories.MOST_CATEGORIES
    ):
        if known is None:
            known = labels_of(column)
            known = known.set_categories(sorted(c for c in known.categories if not is_missing(c)))
        found = categories.indicators(column.name, known)
        roles.table.notes.append(f"Read {column.name!r} as categories.")
        return found
    if kind not in MEASURED:
        what = "is empty" if kind == "empty" else "holds dates or times"
        flag = "--covariates" if column in roles.covariates else "--columns"
        raise ValueError(f"Column {column.name!r} {what}. {flag} takes measurements.")
    return {column.name: roles.measured(column)}
