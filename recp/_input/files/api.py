"""`recp.read`."""

from collections.abc import Sequence
from typing import Any

import pandas

from recp._base import checks, options
from recp._base.runtime.notices import warn
from recp._base.words import listed
from recp._input.files import binary, text
from recp._input.files.genome import genome_frame, is_genome
from recp._input.files.layout import find_table
from recp._input.files.order import in_time_order, price_like, to_returns
from recp._input.files.roles import Roles, one_named, texts
from recp._input.files.source import content
from recp._input.files.table import Table
from recp._input.files.values import Values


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
    encoding: str | None = None,
    quiet: bool = False,
) -> pandas.DataFrame:
    """Read a file as people save it: its measurements, oldest first, labelled by date or position.

    This is the reader of ``recp detect``, whose flags have the same names. What the file leaves
    open is an error that names the option to settle it. Missing values stay, as NaN.

    Parameters
    ----------
    source
        A path, an open file, or ``"-"`` for standard input: delimited text, xlsx, Parquet,
        ``.npy``, ``.rds`` or ``.RData``, compressed or not.
    columns
        The columns to analyse, in any letter case. By default all that hold numbers, except
        dates, row numbers and identifiers.
    returns
        ``"log"``, ``"simple"`` or ``"diff"``. A return carries the label of the row where it
        ends, so the first row goes.
    index
        The column that labels the rows; by default the dates.
    by
        A column of groups. It becomes the first level of the index, as a chromosome column does
        unasked: pass that level's name to `divisive` as ``groups``.
    part
        The sheet of a workbook, or the object of an R file, such as ``"DJIA$market"``.
    sep, decimal, date_order, header, encoding
        Found from the file by default. ``date_order`` is ``"dmy"``, ``"mdy"`` or ``"ymd"``.
    quiet
        Do not warn of what was left out or reordered. ``attrs["notes"]`` lists it either way.

    Examples
    --------
    >>> import io
    >>> file = io.StringIO("Datum;Kurs\\n30.01.2024;1.000,00 €\\n31.01.2024;1.010,00 €\\n")
    >>> recp.read(file, returns="simple")["Kurs"].round(3).to_dict()
    {Timestamp('2024-01-31 00:00:00'): 0.01}
    """
    for name, value, choices in (
        ("returns", returns, options.RETURNS),
        ("decimal", decimal, options.DECIMALS),
        ("date_order", date_order, options.DATE_ORDERS),
    ):
        if value is not None:
            checks.choice(name, value, choices)
    wanted = [columns] if isinstance(columns, str | int) else columns
    names = [str(name) for name in (*(wanted or ()), index, by) if name is not None]
    table = _table(source, part, sep, decimal, header, encoding, names)
    frame = _frame(Values(table, decimal, date_order), wanted, index, by)
    attributes = frame.attrs  # Arithmetic on a data frame may lose them.
    if returns is not None:
        frame = to_returns(frame, returns)
    elif not is_genome(frame) and (prices := price_like(frame)):
        table.notes.append(
            f"The values of {listed(prices, 3)} wander like price levels. For changes in their "
            "returns, add --returns log."
        )
    frame.attrs = attributes | {"notes": table.notes}
    if table.notes and not quiet:
        warn(" ".join(table.notes))
    return frame


def _table(
    source: Any,
    part: str | None,
    sep: str | None,
    decimal: str | None,
    header: bool | None,
    encoding: str | None,
    names: list[str],
) -> Table:
    data, kind = content(source)
    notes: list[str] = []
    if part is not None and kind not in ("xlsx", "rds", "rdata"):
        raise ValueError("--part chooses from a workbook or an R file, and this is neither.")
    if kind == "text":
        rows, separator = text.split(text.decode(data, encoding, names, notes), sep, decimal)
        table = find_table(rows, header, notes)
        table.separator = separator
        return table
    try:
        if kind != "xlsx":
            return binary.typed_table(data, kind, part, notes)
        rows = binary.workbook_rows(data, part, notes)
    except Exception as error:  # Each library has errors of its own for a damaged file.
        if type(error) is ValueError and str(error).endswith("."):
            raise
        raise ValueError(
            f"It cannot be read as {kind} ({error}). Save it again, or as CSV."
        ) from error
    return find_table(rows, header, notes)


def _frame(
    values: Values, wanted: Sequence[object] | None, index: str | None, by: str | None
) -> pandas.DataFrame:
    roles, table = Roles(values, wanted), values.table
    group = None if by is None else one_named(table, by, "--by")
    if index is None and (frame := genome_frame(roles, group, table.notes)) is not None:
        return frame
    groups = None if group is None else pandas.Index(texts(roles.take(group)), name=group.name)
    labels, is_time = roles.labels(index, grouped=group is not None)
    if groups is None and is_time:
        roles.refuse_stacked(labels)
    frame = pandas.DataFrame(roles.data(), labels)
    if groups is not None:
        if groups.hasnans:
            place = table.place(int(groups.isna().argmax()))
            raise ValueError(f"Column {groups.name!r} is empty on {place}. Give every row a group.")
        frame.index = pandas.MultiIndex.from_arrays([groups, frame.index])
    return in_time_order(frame, table.notes) if is_time else frame
