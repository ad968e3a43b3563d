"""Get cells, column names and an index out of whatever container the caller used."""

import sys
from collections.abc import Hashable
from contextlib import suppress
from datetime import timedelta
from decimal import Decimal
from numbers import Real
from os import PathLike
from typing import Any

import numpy as np

from recp._base.types import Floats
from recp._input import categories, durations, labelled_arrays


def is_instance(data: object, module: str, *classes: str) -> bool:
    """Without importing: if the module is not loaded, the data cannot be from it."""
    loaded = sys.modules.get(module)
    return any(isinstance(data, getattr(loaded, name, ())) for name in classes)


def unpack(data: Any, name: str) -> tuple[np.ndarray, tuple[Hashable, ...], Any]:
    if is_instance(data, "xarray", "DataArray", "Dataset"):
        data = labelled_arrays.as_frame(data, name)
    if is_instance(data, "pandas", "Categorical"):
        data = sys.modules["pandas"].Series(data)
    if is_instance(data, "pandas", "Series", "DataFrame"):
        return _unpack_pandas(data.to_frame() if data.ndim == 1 else data, name)
    if is_instance(data, "polars", "Series", "DataFrame"):
        return _unpack_polars(data.to_frame() if len(data.shape) == 1 else data, name)
    if np.ma.isMaskedArray(data) and data.dtype.kind in "biuf":
        return np.asarray(np.ma.filled(data.astype(np.float64), np.nan)), (), None
    try:
        cells = np.asarray(data)
    except ValueError as error:
        raise ValueError(
            f"The rows of {name} differ in length. Give each row the same number of values."
        ) from error
    if cells.ndim == 0:
        mend = "Pass a list, a NumPy array, or a pandas or polars object."
        if isinstance(data, str | PathLike):
            mend = "If that is a file name, read it with recp.read first."
        elif hasattr(data, "toarray"):
            mend = f"Make it dense with {name}.toarray()."
        elif is_instance(data, "polars", "LazyFrame"):
            mend = f"Call {name}.collect() first."
        raise TypeError(f"{name} must be a series of numbers, not a {type(data).__name__}. {mend}")
    if cells.dtype.kind == "m":
        cells = cells / np.timedelta64(1, "s")
    if cells.dtype.kind in "US":  # One string turns a whole list to text; find that one.
        cells = np.asarray(data, dtype=object)
    if cells.dtype.kind == "O" and cells.ndim == 1:
        import pandas

        return *_unpack_pandas(pandas.Series(cells, dtype=object).to_frame(), name)[:2], None
    return cells, (), None


def _unpack_pandas(frame: Any, name: str) -> tuple[np.ndarray, tuple[Hashable, ...], Any]:
    index = frame.index.copy(deep=True)
    if all(dtype.kind in "biuf" for dtype in frame.dtypes):
        return frame.astype(np.float64).to_numpy(), tuple(frame.columns), index
    parts = [
        part
        for _, column in frame.items()
        for part in _measured(column, name, alone=frame.shape[1] == 1).items()
    ]
    return np.column_stack([cells for _, cells in parts]), tuple(key for key, _ in parts), index


def _measured(column: Any, name: str, *, alone: bool) -> dict[Hashable, np.ndarray]:
    """A pandas column as numbers. Cells that are none stay as they are, for `to_floats` to name."""
    import pandas

    key, kind = column.name, column.dtype.kind
    if kind in "biuf":
        return {key: column.astype(np.float64).to_numpy()}
    if kind == "M" or (kind == "m" and not alone and _only_rises(column)):
        raise TypeError(
            f"Column {key!r} of {name} holds dates or times. Make it the index, with "
            f"{name}.set_index({key!r}), and it will label the changes."
        )
    cells = column.to_numpy(object, copy=True)
    cells[column.isna().to_numpy()] = None
    known = [cell for cell in cells if cell is not None]
    if known and all(isinstance(cell, timedelta) for cell in known):
        return {key: pandas.to_timedelta(cells).total_seconds().to_numpy()}
    is_category = isinstance(column.dtype, pandas.CategoricalDtype)
    if known and all(isinstance(cell, str) for cell in known):
        distinct = set(known)
        lengths = {cell: durations.seconds(cell) for cell in distinct}
        numbers = categories.answers(distinct) or (None not in lengths.values() and lengths)
        if numbers:
            values = pandas.Series(cells).map(numbers).astype(np.float64)
            if alone or not _only_rises(values):  # Those would be times of day.
                return {key: values.to_numpy()}
        # Text that is all there is must be meant, unless it is numbers that were never converted.
        repeats = len(distinct) <= min(categories.MOST_CATEGORIES, len(known) / 2)
        numerals = pandas.to_numeric(pandas.Series(list(distinct)), errors="coerce").notna()
        is_category |= alone and repeats and len(distinct) > 1 and numerals.mean() < 0.5
    return categories.indicators(key, pandas.Categorical(column)) if is_category else {key: cells}


def _only_rises(column: Any) -> bool:
    return bool(column.is_monotonic_increasing and column.nunique() > 2)


def _unpack_polars(frame: Any, name: str) -> tuple[np.ndarray, tuple[Hashable, ...], Any]:
    import polars

    plain = (polars.Boolean, polars.Null)
    if all(dtype.is_numeric() or dtype in plain for dtype in frame.dtypes):
        return frame.cast(polars.Float64).to_numpy(), tuple(frame.columns), None
    others = (polars.String, polars.Categorical, polars.Enum, polars.Duration)
    parts: dict[Hashable, np.ndarray] = {}
    for column in frame:
        found: dict[Hashable, np.ndarray] = {}
        if column.dtype.is_numeric() or column.dtype in plain:
            found = {column.name: column.cast(polars.Float64).to_numpy()}
        elif column.dtype in others:
            with suppress(TypeError):  # Its advice is for pandas.
                # An Enum arrives as ordered, though few are meant so.
                unordered = (
                    column.cast(polars.Categorical) if column.dtype == polars.Enum else column
                )
                found = _measured(unordered.to_pandas(), name, alone=frame.width == 1)
        if not found or any(cells.dtype.kind == "O" for cells in found.values()):
            kind = "text" if column.dtype == polars.String else column.dtype
            raise TypeError(
                f"Column {column.name!r} of {name} holds {kind}, not numbers. "
                f"Leave it out with {name}.drop({column.name!r})."
            )
        parts |= found
    return np.column_stack(list(parts.values())), tuple(parts), None


def to_floats(cells: np.ndarray, columns: tuple[Hashable, ...], name: str) -> Floats:
    if cells.dtype.kind == "O":
        for (row, column), cell in np.ndenumerate(cells):
            if cell is not None and not isinstance(cell, Real | Decimal | np.bool_):
                kind = "text" if isinstance(cell, str | bytes) else f"a {type(cell).__name__}"
                raise TypeError(
                    f"{name} holds {kind}, {cell!r}, at row {row}, column {columns[column]!r}. "
                    "Convert that column to numbers or to a categorical type, or leave it out."
                )
    elif cells.dtype.kind not in "biuf":
        mend = {
            "c": "Give the real and imaginary parts as two columns.",
            "V": "Convert it with pandas.DataFrame, and keep the numeric columns.",
        }.get(cells.dtype.kind, "Convert it to numbers first.")
        raise TypeError(f"{name} holds {cells.dtype} values, not real numbers. {mend}")
    try:
        with np.errstate(over="raise"):
            return np.array(cells, dtype=np.float64, order="C")
    except (OverflowError, FloatingPointError) as error:
        raise ValueError(f"{name} holds a number beyond 1e308. Rescale it first.") from error
