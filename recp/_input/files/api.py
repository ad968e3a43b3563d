"""`recp.read`."""

import os
import re
import shlex
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import pandas

from recp._base import checks, options
from recp._base.runtime.notices import warn
from recp._base.words import listed
from recp._input.allele_tables import belong_together, with_fractions
from recp._input.files import text, typed, workbooks
from recp._input.files.codes import Codes
from recp._input.files.encoding import as_utf8
from recp._input.files.genome import samples_of
from recp._input.files.json_tables import is_json, json_frame
from recp._input.files.keys import groups_of, series_keys
from recp._input.files.layout import find_table
from recp._input.files.measurements import covariates_of, measurements, values_of
from recp._input.files.order import (
    by_group,
    closing_price,
    price_like,
    time_order,
    to_returns,
    with_clock_set,
)
from recp._input.files.r_objects import r_frame
from recp._input.files.roles import Roles, as_index, one_named
from recp._input.files.row_labels import is_monthly_or_slower, row_labels
from recp._input.files.source import opened
from recp._input.files.stata import stata_frame
from recp._input.files.table import Column, Table
from recp._input.files.totals import without_totals
from recp._input.files.turning import upright
from recp._input.files.values import Values
from recp._input.files.wiggle import is_wiggle, wiggle_table
from recp._input.samples import Profile, side_by_side

_BED_NAME = re.compile(r"\.(bed|bed_?graph|bg|bdg|cpn)(\.(b?gz|bz2|xz|zip))?$", re.IGNORECASE)


def read(
    source: Any,
    *,
    columns: str | Sequence[str] | None = None,
    returns: str | None = None,
    index: str | None = None,
    by: str | None = None,
    part: str | None = None,
    sep: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    header: bool | None = None,
    transpose: bool | str = "auto",
    encoding: str | None = None,
    missing_codes: str | float | Sequence[str | float] | None = "auto",
    quiet: bool = False,
) -> pandas.DataFrame:
    """Read a file as people save it: its measurements, oldest first, labelled by date or position.

    This is the reader of ``recp detect``, whose flags have the same names. What the file leaves
    open is an error that names the option to settle it. Missing values stay, as NaN.

    Parameters
    ----------
    source
        A path, an open file, or ``"-"`` for standard input: delimited text, WIG, JSON, xlsx,
        Parquet, Feather, Stata, ``.npy``, ``.rds`` or ``.RData``, compressed or not.
    columns
        The columns to analyse, in any letter case. By default all that hold numbers, yes and no,
        or durations, except row numbers, counters and identifiers. A column of text that is
        named here becomes a column of 0 and 1 for each category.
    returns
        ``"log"``, ``"simple"`` or ``"diff"``. A return carries the label of the row where it
        ends, so the first row goes.
    index
        The column that labels the rows; by default the dates.
    by
        A column of groups, or several with commas between. By default those that tell apart rows
        of the same date, as in a long table; ``"none"`` joins them. The groups become the first
        level of the index, and `divisive` takes each for a series. Chromosomes become that level
        too: pass its name as ``groups``.
    part
        The sheet of a workbook, or the object of an R or a JSON file, such as ``"DJIA$market"``.
    sep, decimal, date_order, header, encoding
        Found from the file by default. ``date_order`` is ``"dmy"``, ``"mdy"`` or ``"ymd"``.
    transpose
        Whether time runs across the columns. ``"auto"``: if they are named for years or dates.
        Each row of the file is then a column, and a year by its months is one series.
    missing_codes
        The numbers or words that stand for a missing value, or None. ``"auto"``, alone or among
        them, takes −99.9, −999, 9999 and their like where they lie far from a column's values.
    quiet
        Do not warn of what was left out or reordered. ``attrs["notes"]`` lists it either way.

    Examples
    --------
    >>> import io
    >>> file = io.StringIO("Datum;Kurs\\n30.01.2024;1.000,00 €\\n31.01.2024;1.010,00 €\\n")
    >>> recp.read(file, returns="simple")["Kurs"].round(3).to_dict()
    {Timestamp('2024-01-31 00:00:00'): 0.01}
    """
    notes: list[str] = []
    found = load(
        source, notes, columns=columns, returns=returns, index=index, by=by, part=part, sep=sep,
        decimal=decimal, date_order=date_order, header=header, encoding=encoding,
        missing_codes=missing_codes, transpose=transpose,
    )  # fmt: skip
    frame = side_by_side(found) if isinstance(found, list) else found
    frame.attrs["notes"] = notes
    if notes and not quiet:
        warn(" ".join(notes))
    return frame


def load(
    source: Any,
    notes: list[str],
    *,
    columns: str | Sequence[str] | None = None,
    returns: str | None = None,
    index: str | None = None,
    by: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    missing_codes: Any = "auto",
    covariates: Sequence[str] = (),
    transpose: Any = "auto",
    **layout: Any,
) -> pandas.DataFrame | list[Profile]:
    """`read`, but copy numbers stay apart, with their weights. ``source`` may be a data frame.

    ``covariates`` become the last columns, which ``attrs["covariates"]`` names.
    """
    for name, value, choices in (
        ("returns", returns, options.RETURNS),
        ("decimal", decimal, options.DECIMALS),
        ("date_order", date_order, options.DATE_ORDERS),
    ):
        if value is not None:
            checks.choice(name, value, choices)
    if transpose not in ("auto", None) and not isinstance(transpose, bool | np.bool_):
        raise ValueError(f"transpose must be 'auto', True or False, not {transpose!r}.")
    wanted = [columns] if isinstance(columns, str | int) else columns
    names = [str(name) for name in (*(wanted or ()), *covariates, index, by) if name is not None]
    codes = Codes(missing_codes)
    if isinstance(source, pandas.DataFrame):
        table, codes.is_auto = typed.table_of(source, notes), False  # Its values stay as they are.
    else:
        table = _table(source, notes, names, decimal, **layout)
        asked = [name for name in names if name != by]
        table = without_totals(upright(table, None if transpose == "auto" else transpose, asked))
    codes.blank_words(table)
    roles = Roles(Values(table, decimal, date_order), wanted, codes, covariates)
    is_joined = by == "none" and not table.find(by)
    parts = [] if by is None or is_joined else [by] if table.find(by) else str(by).split(",")
    if table.turned and not all(map(table.find, parts)):
        raise ValueError(
            "Time runs across its columns, so each row is a series already. Leave out --by; "
            "--samples separate analyses them one by one, and --no-transpose keeps the table."
        )
    keys = [one_named(table, part, "--by") for part in parts]
    if index is None and (samples := samples_of(roles, next(iter(keys), None))) is not None:
        if covariates:
            raise ValueError("--covariates is not for copy number. Leave it out.")
        notes += codes.notes()
        if isinstance(source, pandas.DataFrame) and "zero_based" in source.attrs:  # From `read`.
            places = {
                "zero_based": source.attrs["zero_based"],
                "width": source.attrs.get("width", 0),
            }
            samples = [replace(each, **places) for each in samples]
        return samples if returns is None else [_as_returns(each, returns) for each in samples]
    frame = _frame(roles, index, keys, is_joined=is_joined)
    notes += codes.notes()
    if not codes.is_auto:
        frame.attrs["missing_codes"] = "named"  # So the detectors warn of no other.
    if returns is not None:
        attrs, kept = frame.attrs, frame.attrs.get("indicators", [])
        frame = to_returns(frame, returns, kept)
        frame.attrs = attrs
        frame.attrs["returns"] = returns
        return frame
    if covariates:  # Levels that wander together are a fair question.
        return frame
    if wanted is None and (close := closing_price(frame)):
        path = shlex.quote(os.fspath(source)) if isinstance(source, str | os.PathLike) else "FILE"
        notes.append(
            "These look like a market's prices. For changes in their returns, run instead: "
            f"recp detect {path} --columns {shlex.quote(close)} --returns log"
        )
    elif prices := price_like(frame):
        notes.append(
            f"The values of {listed(prices, 3)} wander like price levels. If they are prices, "
            "add --returns log for changes in their returns; that does not see a step in level."
        )
    return frame


def load_pair(sources: Sequence[Any], notes: list[str], **options: Any) -> list[Profile]:
    """A table of log ratios and one of the same samples' allele fractions, in either order."""
    told: list[list[str]] = [[] for _ in sources]
    tables = [load(source, own, **options) for source, own in zip(sources, told, strict=True)]
    if len(tables) == 2 and all(isinstance(each, list) for each in tables):
        for first, second in ((0, 1), (1, 0)):
            if belong_together(tables[first], tables[second]):
                notes += told[first]
                return with_fractions(tables[first], tables[second])
    raise ValueError(
        "Several tables must be one of log ratios and one of allele fractions, with chromosomes, "
        "positions and the same columns. Give other tables one at a time."
    )


def _table(
    source: Any,
    notes: list[str],
    names: list[str],
    decimal: str | None,
    part: str | None = None,
    sep: str | None = None,
    header: bool | None = None,
    encoding: str | None = None,
) -> Table:
    with opened(source) as (file, kind):
        if kind == "text":
            file = as_utf8(file, encoding, names, notes)
            kind = "JSON" if sep is None and is_json(file) else kind
        if part is not None and kind not in ("xlsx", "rds", "rdata", "JSON"):
            raise ValueError("--part chooses from a workbook or an R file, or JSON; this is none.")
        if kind == "text":
            above = text.preamble(file)
            if is_wiggle(file):
                return wiggle_table(file, above.lines, notes)
            blocks, separator = text.split(file, above.lines + 1, sep, decimal)
            table = find_table(blocks, header, notes, above.lines)
            table.separator, table.sample = separator, above.sample
            table.is_bed = (
                above.is_bed or _BED_NAME.search(str(getattr(source, "name", source))) is not None
            )
            return table
        with _named_if_damaged(kind):
            if kind == "stata":
                return typed.table_of(stata_frame(file, notes), notes)
            if kind == "JSON":
                return typed.table_of(json_frame(file, part, notes), notes)
            if kind in typed.READERS:
                return typed.table_of(typed.READERS[kind](file), notes)
            if kind != "xlsx":
                return typed.table_of(r_frame(file, part, notes), notes)
            sheet = workbooks.sheet_of(file, part, notes)
    return find_table([sheet], header, notes)


@contextmanager
def _named_if_damaged(kind: str) -> Iterator[None]:
    """Each library has errors of its own for a damaged file."""
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:
        if type(error) is ValueError and str(error).endswith("."):
            raise
        raise ValueError(
            f"It cannot be read as {kind} ({str(error) or type(error).__name__}). "
            "Save it again, or as CSV."
        ) from error


def _frame(
    roles: Roles, name: str | None, by: list[Column], *, is_joined: bool
) -> pandas.DataFrame:
    table = roles.table
    asked = None if name is None else one_named(table, name, "--index")
    labels = row_labels(roles, asked, list(map(roles.take, by)))
    keys = [] if is_joined else series_keys(roles, labels.index, labels.units, by)
    groups = groups_of(roles, keys, by) if keys else None
    codes = None if groups is None else pandas.factorize(groups)[0]
    runs = by_group(np.arange(len(labels.index)), codes)
    labels = with_clock_set(labels, runs, table)
    rows, notes = time_order(labels, codes, table)
    runs = runs if rows is None else by_group(rows, codes)
    may_count = not is_monthly_or_slower(labels, runs[0])
    data = values_of(roles, roles.wanted or measurements(roles, runs=runs, may_count=may_count))
    regressors, indicators = covariates_of(roles)
    roles.release()
    table.notes += notes
    kept: Any = slice(None) if rows is None else rows
    index = labels.index[kept]
    if index.dtype.kind == "f" and labels.index.hasnans:
        index = as_index(np.asarray(index), index.name)
    frame = pandas.DataFrame(
        {column: values[kept] for column, values in (data | regressors).items()},
        index if groups is None else pandas.MultiIndex.from_arrays([groups[kept], index]),
    )
    if groups is not None:
        frame.attrs["groups"] = groups.name
    if regressors:
        if both := data.keys() & regressors.keys():
            raise ValueError(f"Two columns are named {min(both)!r}. Give them distinct names.")
        frame.attrs |= {"covariates": list(regressors), "indicators": indicators}
    return frame


def _as_returns(sample: Profile, kind: str) -> Profile:
    changes = to_returns(sample.ratios.to_frame(), kind)
    return replace(sample, probes=changes.set_axis(["ratio"], axis=1))
