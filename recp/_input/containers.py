"""Get cells, column names and an index out of whatever container the caller used."""

import sys
from collections.abc import Hashable
from decimal import Decimal
from numbers import Real
from os import PathLike
from typing import Any

import numpy as np

from recp._base.types import Floats


def is_instance(data: object, module: str, *classes: str) -> bool:
    """Without importing: if the module is not loaded, the data cannot be from it."""
    loaded = sys.modules.get(module)
    return any(isinstance(data, getattr(loaded, name, ())) for name in classes)


def unpack(data: Any, name: str) -> tuple[np.ndarray, tuple[Hashable, ...], Any]:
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
    if cells.dtype.kind in "US":  # One string turns a whole list to text; find that one.
        cells = np.asarray(data, dtype=object)
    return cells, (), None


def _unpack_pandas(frame: Any, name: str) -> tuple[np.ndarray, tuple[Hashable, ...], Any]:
    for column, dtype in frame.dtypes.items():
        if dtype.kind in "mM":
            raise TypeError(
                f"Column {column!r} of {name} holds dates or times. Make it the index, with "
                f"{name}.set_index({column!r}), and it will label the changes."
            )
    if all(dtype.kind in "biuf" for dtype in frame.dtypes):
        cells = frame.astype(np.float64).to_numpy()
    else:
        cells = np.where(frame.isna(), None, frame.astype(object))
    return cells, tuple(frame.columns), frame.index.copy(deep=True)


def _unpack_polars(frame: Any, name: str) -> tuple[np.ndarray, tuple[Hashable, ...], Any]:
    import polars

    for column, dtype in frame.schema.items():
        if not (dtype.is_numeric() or dtype in (polars.Boolean, polars.Null)):
            kind = "text" if dtype == polars.String else dtype
            raise TypeError(
                f"Column {column!r} of {name} holds {kind}, not numbers. "
                f"Leave it out with {name}.drop({column!r})."
            )
    return frame.cast(polars.Float64).to_numpy(), tuple(frame.columns), None


def to_floats(cells: np.ndarray, columns: tuple[Hashable, ...], name: str) -> Floats:
    if cells.dtype.kind == "O":
        for (row, column), cell in np.ndenumerate(cells):
            if cell is not None and not isinstance(cell, Real | Decimal | np.bool_):
                kind = "text" if isinstance(cell, str | bytes) else f"a {type(cell).__name__}"
                raise TypeError(
                    f"{name} holds {kind}, {cell!r}, at row {row}, column {columns[column]!r}. "
                    "Convert that column to numbers or leave it out."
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
