"""Tables whose columns have types: Parquet, Feather, NumPy, and data frames."""

import datetime
from typing import Any

import numpy as np
import pandas
import pyarrow

from recp._input.files import limits
from recp._input.files.cells import Text
from recp._input.files.source import File, peek
from recp._input.files.table import Column, Table


def _parquet(file: File) -> pandas.DataFrame:
    from pyarrow import parquet

    about = parquet.read_metadata(file)
    limits.check_shape(about.num_rows, about.num_columns)
    groups = map(about.row_group, range(about.num_row_groups))
    limits.check_bytes(sum(group.total_byte_size for group in groups))
    return pandas.read_parquet(file)


def _feather(file: File) -> pandas.DataFrame:
    if peek(file).startswith(b"FEA1"):  # The first version, which is never compressed.
        return pandas.read_feather(file)
    reader, batches, rows, size = pyarrow.ipc.open_file(file), [], 0, 0
    for batch in map(reader.get_batch, range(reader.num_record_batches)):
        rows, size = rows + len(batch), size + batch.nbytes
        limits.check_shape(rows, batch.num_columns)
        limits.check_bytes(size)
        batches.append(batch)
    return pyarrow.Table.from_batches(batches, reader.schema).to_pandas()


def _npy(file: File) -> pandas.DataFrame:
    array = np.load(file, allow_pickle=False)
    if array.ndim not in (1, 2) or array.dtype.kind == "c":
        raise ValueError(
            f"The array has shape {array.shape} and type {array.dtype}. "
            "Save real numbers, with one row for each observation."
        )
    limits.check_shape(len(array), array[:1].size)
    frame = pandas.DataFrame(array.astype(array.dtype.newbyteorder("=")))
    return frame if array.dtype.names else frame.rename(columns=lambda i: f"V{i + 1}")


READERS = {"parquet": _parquet, "feather": _feather, "npy": _npy}


def table_of(frame: pandas.DataFrame, notes: list[str]) -> Table:
    if frame.empty:
        raise ValueError("The table is empty. Give one row for each observation.")
    columns = []
    if not isinstance(frame.index, pandas.RangeIndex) or frame.index.name:
        for level, name in enumerate(frame.index.names):
            columns.append(
                _column(name or "index", pandas.Series(frame.index.get_level_values(level)))
            )
            columns[-1].unnamed = name is None
    return Table([*columns, *(_column(*item) for item in frame.items())], notes=notes)


def _column(name: object, values: pandas.Series) -> Column:
    aliases = tuple(map(str, name)) if isinstance(name, tuple) else ()
    is_category = isinstance(values.dtype, pandas.CategoricalDtype)
    column = Column(" ".join(aliases).strip() or str(name), _cells(values), aliases)
    if is_category:
        column.categories = values.array
    return column


def _cells(values: pandas.Series) -> Any:
    values = values.reset_index(drop=True)
    if isinstance(values.dtype, pandas.PeriodDtype):
        values = _starts(values)
    if values.dtype.kind in "biuf":
        return values.astype(float)
    if values.dtype.kind in "mM":
        return values
    try:
        codes, distinct = pandas.factorize(values)
    except TypeError:  # Its cells are lists or the like.
        codes, distinct = pandas.factorize(values.map(str))
    return Text(Text([*map(as_text, distinct), ""]).array.take(codes % (len(distinct) + 1)))


def _starts(periods: pandas.Series) -> pandas.Series:
    try:
        return periods.dt.to_timestamp()
    except pandas.errors.OutOfBoundsDatetime:  # pandas 2 counts nanoseconds.
        return pandas.Series(periods.array.asfreq("s", "start").asi8.astype("M8[s]"))


def as_text(cell: Any) -> str:
    if isinstance(cell, float):  # No reader takes an exponent for grouped thousands.
        return str(int(cell)) if cell.is_integer() else f"{cell:.16e}"
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ")
    return str(cell).strip()
