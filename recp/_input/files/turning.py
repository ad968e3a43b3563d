"""Make time run down the rows of a table that has it across the columns."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas
import pyarrow

from recp._base.words import counted, listed
from recp._input import periods
from recp._input.files import limits
from recp._input.files.across import LEAST_PERIODS, Across, periods_across
from recp._input.files.cells import Text
from recp._input.files.keys import row_names
from recp._input.files.measurements import ID_NAME
from recp._input.files.table import MOST_DESCRIBING, Column, Table
from recp._input.files.time_parts import is_part, spelt_part
from recp._input.files.typed import as_text
from recp._input.files.values import holds_years, kind_of, labels_of, sample_of

_CHROMOSOME = re.compile("chr(om|$)|seqname|contig")  # Its samples may be numbered like years.


def upright(table: Table, transpose: bool | None, asked: Sequence[str]) -> Table:
    """Unless it is told, a table stays as it is if only then it has the ``asked`` columns."""
    is_genome = any(_CHROMOSOME.match(column.key) for column in table.describing)
    if not transpose and (transpose is not None or is_genome):
        return table
    across = periods_across([column.name for column in table.columns]) or _parts_across(table)
    if transpose and not across:
        start = int(kind_of(table.columns[0]) == "text")
        across = {i: (each.name, "") for i, each in enumerate(table.columns) if i >= start}
    if not across:
        return table
    others = [each for place, each in enumerate(table.columns) if place not in across]
    times = [period for period, _ in across.values()]
    span = f"{counted(len(times), 'column')}, {times[0]!r} to {times[-1]!r}"
    if len(set(times)) == len(times) and (unit := _missing_unit(others, times)):
        found, left_out = _melted(table, across, others, unit)
        note = f"Read the {span}, as one series in time (--no-transpose keeps them)."
    elif transpose or _describe_series(others, len(table) < len(times)):
        found, left_out = _turned(table, across, others)
        note = f"Turned the table: time runs across its {span} (--no-transpose keeps it)."
    else:
        found = table
    if found is table or not (transpose or _has(found, asked) or not _has(table, asked)):
        table.notes.append(f"The {span}, look like times. If they are, add --transpose.")
        return table
    table.notes.append(note)
    if names := [each.name for each in left_out]:
        table.notes.append(f"Columns of the file left out: {listed(names, 5)}.")
    return found


def _has(table: Table, names: Sequence[str]) -> bool:
    return all(table.find(name) or all(map(table.find, name.split(","))) for name in names)


def _parts_across(table: Table) -> Across:
    """Months, quarters or weeks, without their year."""
    names = [column.name for column in table.columns[: 2 * MOST_DESCRIBING]]
    if not any(map(_is_year, table.describing)):  # Q1 may then be a question.
        names = [name * (periods.plain(name).rstrip(".") in periods.MONTHS) for name in names]
    unit = {12: "month", 52: "week", 53: "week"}.get(sum(map(str.isdigit, names)))
    names = [f"{unit} {name}" if unit and name.isdigit() else name for name in names]
    if (found := periods.parts_of_year(names)) is None:
        return {}
    places = np.flatnonzero(~np.isnan(found[1])).tolist()
    is_enough = len(set(found[1][places])) == len(places) >= LEAST_PERIODS
    # Q1 to Q5 are quintiles.
    shapes = [re.sub(r"\d+", "", name) for name in names]
    is_whole = not any(shape == shapes[places[0]] for shape in np.delete(shapes, places))
    return {place: (names[place], "") for place in places if is_enough and is_whole}


def _is_year(column: Column) -> bool:
    """Fiscal or not."""
    if holds_years(column) or not column.is_text:
        return holds_years(column)
    sample = sample_of(column)
    found = periods.read(sample, column.name) if sample and re.search(r"\d\d\D", sample[0]) else []
    return bool(found) and all(each and each.unit == "year" for each in found)


def _is_within_year(column: Column) -> bool:
    if kind_of(column) == "text":
        return spelt_part(column) is not None
    is_named = is_part(column) and periods.units_named(column.name) - {"year", "day"}
    return bool(is_named) and kind_of(column) == "number"


def _missing_unit(others: list[Column], times: list[str]) -> str | None:
    """That of the ``times``, if they are years beside months, or months beside years."""
    has_years, has_parts = (any(map(test, others)) for test in (_is_year, _is_within_year))
    if has_years == has_parts or not (first := periods.read(times)[0]):
        return None
    fits = first.unit == "year" if has_parts else not first.has_year and first.unit != "day"
    return first.unit if fits else None


def _describe_series(others: list[Column], is_wide: bool) -> bool:
    """Whether the rows are countries or the like, and have no time of their own."""
    for column in others:
        kind = kind_of(column)
        is_time = column.says_time or (kind == "date" and column is others[0])
        if is_time and kind != "text" and len(set(column.cells)) > 1:
            return False
    return is_wide or any(kind_of(c) == "text" or ID_NAME.fullmatch(c.key) for c in others)


def _end_to_end(columns: list[Column]) -> Column:
    if not any(column.is_text for column in columns):
        return Column("value", pandas.concat([each.cells for each in columns], ignore_index=True))
    chunks: list[Any] = []
    for column in columns:
        cells = column.cells
        if not column.is_text:
            cells = Text([as_text(cell) if pandas.notna(cell) else "" for cell in cells])
        chunks += cells.array.chunks
    return Column("value", Text(pyarrow.chunked_array([pyarrow.concat_arrays(chunks)])))


def _melted(
    table: Table, across: Across, others: list[Column], unit: str
) -> tuple[Table, list[Column]]:
    """A row for each cell, year by year; and the columns left out, such as the years' totals."""
    left_out = [
        each
        for each in others
        if kind_of(each) == "number"
        and not (_is_year(each) or _is_within_year(each) or ID_NAME.fullmatch(each.key))
        and not (each is table.columns[0] and all(map(str.isdigit, labels_of(each).categories)))
    ]
    kept = [each for each in others if each not in left_out]
    limits.check_shape(len(table) * len(across), len(kept) + 2)
    cells = np.arange(len(table) * len(across)).reshape(len(across), -1)
    places, rows = np.divmod(order := (cells if unit == "year" else cells.T).ravel(), len(table))
    long = replace(table, columns=kept).of_rows(rows)
    long.columns += [
        Column(unit, Text([period for period, _ in across.values()])).of_rows(places),
        _end_to_end([table.columns[place] for place in across]).of_rows(order),
    ]
    return long, left_out


def _turned(table: Table, across: Across, others: list[Column]) -> tuple[Table, list[Column]]:
    """A column for each row and measure; and the columns that gave those no name."""
    times, measures = (list(dict.fromkeys(each)) for each in zip(*across.values(), strict=True))
    limits.check_shape(len(times), len(table) * len(measures))
    names, aliases, naming = row_names(others, len(table))
    corner = table.columns[0].name.partition("\\")[2]  # Eurostat's "geo\TIME_PERIOD".
    name = corner or ("year" if all(map(periods.is_year, times)) else "period")
    columns = [Column(name, Text(times))] * table.has_names
    given = {both: table.columns[place] for place, both in across.items()}
    blank = Column("", Text([""] * len(table)))
    for words in measures:
        cells = _end_to_end([given.get((time, words), blank) for time in times])
        for row, name in enumerate(names):
            own = cells.of_rows(row + len(table) * np.arange(len(times))).cells
            columns.append(Column(f"{name} {words}" if measures[1:] else name, own, aliases[row]))
    turned = replace(table, columns=columns, lines=None, turned=times)
    return turned, [each for each in others if each not in naming]
