"""What a series is regressed on, as checked numbers."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from recp._base.types import Floats
from recp._base.words import counted, label_texts, listed
from recp._input import categories
from recp._input.containers import is_instance, to_floats, unpack

INTERCEPT = "intercept"
#: Of a covariate's length, what the others must leave: well above float64's rounding.
_INDEPENDENT = 1e-7


class Covariates(NamedTuple):
    #: The caller's rows × covariates, with NaN for a missing cell.
    values: Floats
    names: tuple[Hashable, ...]


def taken_from(data: Any, names: Sequence[Hashable], name: str) -> tuple[Any, Any]:
    """A data frame without the columns of these ``names``, and those columns."""
    columns, names = list(getattr(data, "columns", ())), list(names)
    if unknown := [each for each in names if each not in columns]:
        raise ValueError(
            f"covariates names {unknown[0]!r}, which is no column of {name}. Name columns of a "
            "data frame, or give the covariates' values."
        )
    if not (rest := [each for each in columns if each not in names]):
        raise ValueError(f"Every column of {name} is a covariate. Leave one as the response.")
    return data[rest], data[names]


def as_covariates(given: Any, rows: int, index: Any, name: str) -> Covariates:
    """For the series ``name``, which has so many ``rows`` and perhaps an ``index``."""
    cells, names, own_index = unpack(_with_indicators(given), "covariates")
    own_index = own_index if is_instance(given, "pandas", "Series", "DataFrame") else None
    if cells.ndim > 2 or not cells.size or len(cells) != rows:
        raise ValueError(
            f"covariates has shape {cells.shape}, and {name} has {counted(rows, 'row')}. "
            "Give one row for each of those, and one column for each covariate."
        )
    if index is not None and own_index is not None and not index.equals(own_index):
        pairs = enumerate(zip(index, own_index, strict=True))
        row = next((row for row, (one, other) in pairs if one != other), 0)
        first, second = (label_texts(each[[row]])[0] for each in (index, own_index))
        raise ValueError(
            f"{name} and covariates have different labels, first at row {row}: {first} and "
            f"{second}. Align them with covariates.reindex({name}.index), or pair the rows by "
            "position with covariates.to_numpy()."
        )
    cells = cells.reshape(rows, -1)
    names = names or tuple(range(cells.shape[1]))
    if len({INTERCEPT, *map(str, names)}) <= len(names):
        raise ValueError(
            f"Each covariate needs a name of its own, and none may be {INTERCEPT!r}, which is "
            f"always fitted. They are {listed(list(map(str, names)))}."
        )
    return Covariates(to_floats(cells, names, "covariates"), names)


def _with_indicators(given: Any) -> Any:
    """Text and categories, measured against their first level as in R's treatment contrasts."""
    if is_instance(given, "polars", "Series", "DataFrame"):
        given = given.to_pandas()
    is_pandas = is_instance(given, "pandas", "Series", "DataFrame")
    if not is_pandas and not _is_text(given):
        return given
    import pandas

    frame, parts = pandas.DataFrame(given), []
    for key, column in frame.items():
        if column.dtype == "category" or _is_text(column.dropna()):
            levels = pandas.Categorical(column, ordered=False)
            found = list(categories.indicators(key, levels).items())
            parts += [pandas.Series(v, frame.index, name=k) for k, v in found[len(found) > 1 :]]
        else:
            parts.append(column)
    return pandas.concat(parts, axis=1) if parts else frame


def _is_text(cells: Any) -> bool:
    is_flat = hasattr(cells, "__len__") and getattr(cells, "ndim", 1) == 1
    return is_flat and len(cells) > 0 and all(isinstance(cell, str) for cell in cells)


def marked_fixed(fixed: Sequence[Hashable] | None, names: Sequence[Hashable]) -> np.ndarray:
    """Whether ``fixed`` names each covariate. A category's name stands for all its indicators."""
    marks = np.zeros(len(names), bool)
    for each in fixed or ():
        own = [name == each or str(name).startswith(f"{each}=") for name in names]
        if not any(own):
            mend = f"They are {listed(list(map(str, names)))}." if names else "There are none."
            mend = "The intercept always breaks." if each == INTERCEPT else mend
            raise ValueError(f"fixed names {each!r}, which must be among the covariates. {mend}")
        marks |= own
    return marks


def check_identifiable(values: Floats, names: Sequence[Hashable]) -> None:
    """Each coefficient must be told apart from the intercept and from the others."""
    n, k = values.shape
    if n < k + 2:
        raise ValueError(
            f"A regression on {counted(k, 'covariate')} needs at least {k + 2} rows, and there "
            f"are {n}. Give more rows, or fewer covariates."
        )
    scaled = values / np.abs(values).max(axis=0).clip(1e-300)
    if (constant := np.ptp(scaled, axis=0) < 1e-14).any():
        raise ValueError(
            f"Covariate {names[constant.argmax()]!r} is constant. Leave it out: an intercept is "
            "always fitted."
        )
    scaled -= scaled.mean(axis=0)
    triangle = np.asarray(np.linalg.qr(scaled / np.linalg.norm(scaled, axis=0), mode="r"))
    if (repeats := np.abs(np.diag(triangle)) < _INDEPENDENT).any():
        j = int(repeats.argmax())
        weights = np.linalg.solve(triangle[:j, :j], triangle[:j, j])
        others = [str(names[i]) for i in range(j) if abs(weights[i]) > 1e3 * _INDEPENDENT]
        raise ValueError(
            f"Covariate {names[j]!r} is collinear with {listed(others)}, so their coefficients "
            "cannot be told apart. Leave one of them out."
        )
