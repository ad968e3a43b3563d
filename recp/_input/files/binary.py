"""Workbooks, Parquet, NumPy arrays and R objects."""

import datetime
import io
import warnings
from typing import Any

import numpy as np
import pandas

from recp._base.words import listed
from recp._input.files.table import Column, Table, folded
from recp._input.files.text import Rows


def workbook_rows(data: bytes, part: str | None, notes: list[str]) -> Rows:
    import openpyxl

    with warnings.catch_warnings(action="ignore"):  # About styles, which do not matter here.
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        sheets = {}
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # Many writers declare them wrongly.
            sheets[sheet.title] = [
                list(map(_text, row)) for row in sheet.iter_rows(values_only=True)
            ]
    sizes = {name: sum(any(row) for row in rows) for name, rows in sheets.items()}
    rows = sheets[_choose(sizes, part, "sheet", notes)]
    width = max(map(len, rows), default=0)
    used = [i for i in range(width) if any(i < len(row) and row[i] for row in rows)]
    return [
        (line + 1, [row[i] if i < len(row) else "" for i in used]) for line, row in enumerate(rows)
    ]


def _text(cell: Any) -> str:
    if isinstance(cell, float):  # No reader takes an exponent for grouped thousands.
        return str(int(cell)) if cell.is_integer() else f"{cell:.16e}"
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ")
    return "" if cell is None else str(cell).strip()


def _choose(sizes: dict[str, int], part: str | None, what: str, notes: list[str]) -> str:
    """The one asked for, or the only one with a table's worth of rows."""
    if part is not None:
        alike = [name for name in sizes if folded(name) == folded(part)]
        if alike:
            return part if part in alike else alike[0]
        raise ValueError(f"It has no {what} {part!r}. --part can be {listed(list(sizes))}.")
    if not sizes:
        raise ValueError("It holds no vector, matrix or data frame. Save one of those.")
    large = [name for name, size in sizes.items() if size > max(sizes.values()) / 10]
    large = large or list(sizes)[:1]
    if len(large) > 1:
        raise ValueError(f"It has several {what}s: {listed(large)}. Choose one with --part.")
    if len(sizes) > 1:
        notes.append(f"Read the {what} {large[0]!r} (--part chooses another).")
    return large[0]


def typed_table(data: bytes, kind: str, part: str | None, notes: list[str]) -> Table:
    if kind == "parquet":
        frame = pandas.read_parquet(io.BytesIO(data))
    elif kind == "npy":
        frame = _array_frame(np.load(io.BytesIO(data), allow_pickle=False))
    else:
        from recp._input.files.r_objects import r_frames

        frames = r_frames(data, kind)
        sizes = {name: len(each) for name, each in frames.items()}
        frame = frames[_choose(sizes, part, "object", notes)]
    columns = []
    if not isinstance(frame.index, pandas.RangeIndex):
        for level, name in enumerate(frame.index.names):
            cells = _cells(frame.index.get_level_values(level).to_series())
            columns.append(Column(str(name or "index"), cells, unnamed=name is None))
    for name, values in frame.items():
        aliases = tuple(map(str, name)) if isinstance(name, tuple) else ()
        columns.append(Column(" ".join(aliases).strip() or str(name), _cells(values), aliases))
    if frame.empty:
        raise ValueError("The table is empty. Give one row for each observation.")
    return Table(columns, notes=notes)


def _array_frame(array: np.ndarray) -> pandas.DataFrame:
    if array.ndim not in (1, 2) or array.dtype.kind == "c":
        raise ValueError(
            f"The array has shape {array.shape} and type {array.dtype}. "
            "Save real numbers, with one row for each observation."
        )
    frame = pandas.DataFrame(array.astype(array.dtype.newbyteorder("=")))
    return frame if array.dtype.names else frame.rename(columns=lambda i: f"V{i + 1}")


def _cells(values: pandas.Series) -> Any:
    values = values.reset_index(drop=True)
    if isinstance(values.dtype, pandas.PeriodDtype):
        values = values.dt.to_timestamp()
    if values.dtype.kind in "biuf":
        return values.astype(float)
    if values.dtype.kind == "M":
        return values
    return ["" if gap else _text(cell) for cell, gap in zip(values, values.isna(), strict=True)]
