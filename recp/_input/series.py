"""Turn what the caller passed into a checked series."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from recp._base import checks, options
from recp._base.runtime.notices import warn
from recp._base.types import Floats, Ints
from recp._base.words import counted, label_texts
from recp._input import missing_codes
from recp._input.containers import is_instance, to_floats, unpack
from recp._input.covariates import as_covariates, check_identifiable, taken_from
from recp._input.time_labels import series_names


@dataclass(frozen=True)
class Series:
    #: The rows that are analysed: a private float64 copy, rows × columns, all finite.
    values: Floats
    columns: tuple[Hashable, ...]
    #: The caller's pandas index, if there was one.
    index: Any = None
    #: The caller's row number of each, if rows were dropped or gathered into groups.
    rows: Ints | None = None
    given_rows: int = 0
    #: The name and first row (of ``values``) of each group.
    groups: tuple[tuple[Hashable, int], ...] = ()
    #: The cells that are missing, if any are kept. In ``values`` straight lines bridge them.
    gaps: np.ndarray | None = None
    #: The caller gave one dimension.
    flat: bool = False
    #: Of a genome: each probe's B-allele fraction as it was measured, for the plot.
    baf: Floats | None = None
    #: The kind of returns that `recp.read` made of the file's prices, if any.
    returns: str | None = None
    #: What the columns are regressed on: finite, with a row for each of ``values``.
    covariates: Floats | None = None
    covariate_names: tuple[Hashable, ...] = ()

    @property
    def observed(self) -> Floats:
        """With NaN for a missing cell."""
        return self.values if self.gaps is None else np.where(self.gaps, np.nan, self.values)

    @property
    def length(self) -> int:
        """As the caller gave it."""
        return self.given_rows or len(self.values)

    @property
    def starts(self) -> list[int]:
        return [start for _, start in self.groups] or [0]

    @property
    def spans(self) -> list[tuple[int, int]]:
        """The first row and the end of each group, or of the whole."""
        return list(pairwise([*self.starts, len(self.values)]))

    @property
    def longest(self) -> int:
        return max(stop - start for start, stop in self.spans)

    def original(self, rows: Any) -> Ints:
        rows = np.asarray(rows, np.intp)
        return rows if self.rows is None else self.rows[rows]

    @property
    def kept_rows(self) -> Ints:
        """The caller's row of each that is analysed."""
        return self.original(np.arange(len(self.values)))

    def analysed(self, rows: Any) -> Ints:
        """The inverse of `original`."""
        return self.spread(np.arange(len(self.values)), -1)[np.asarray(rows, np.intp)]

    def labels(self, rows: Any) -> Any:
        return self.original(rows) if self.index is None else self.index[self.original(rows)]

    def named(self, row: int) -> str:
        """For a message: the caller's row, and its label if that says more."""
        number = str(int(self.original(row)))
        label = number if self.index is None else label_texts(self.labels([row]))[0]
        return f"row {number}" + f" ({label})" * (label != number)

    def spread(self, per_row: np.ndarray, fill: float) -> np.ndarray:
        """From one value for each analysed row to one for each of the caller's."""
        spread = np.full((self.length, *per_row.shape[1:]), fill, per_row.dtype)
        spread[slice(None) if self.rows is None else self.rows] = per_row
        return spread

    def bounds(self, changes: Any) -> Ints:
        """The first row of every segment, and then the number of rows."""
        return np.array(sorted({*self.starts, len(self.values), *changes}), np.intp)

    def group_names(self, rows: Any) -> list[Hashable]:
        return [self.groups[i - 1][0] for i in np.searchsorted(self.starts, rows, "right")]


def as_series(
    data: Any, name: str = "X", missing: str = "error", groups: Any = False, covariates: Any = None
) -> Series:
    """``groups`` is False where none are taken; None looks for them in the index."""
    checks.choice("missing", missing, options.MISSING)
    if isinstance(groups, str):
        data, groups = _take_groups(data, groups, name)
    if (names := options.column_names(covariates)) is not None:
        data, covariates = taken_from(data, names, name)
    cells, columns, index = unpack(data, name)
    if cells.ndim not in (1, 2):
        raise ValueError(
            f"{name} has {cells.ndim} dimensions, shape {cells.shape}. Give one row per "
            f"observation, for instance {name}.reshape(len({name}), -1)."
        )
    if cells.size == 0:
        raise ValueError(
            f"{name} is empty (shape {cells.shape}). Give at least one row and one column."
        )
    flat = cells.ndim == 1 or (getattr(data, "ndim", 2) == 1 == cells.shape[1])
    attrs = getattr(data, "attrs", {}) if index is not None else {}
    returns = attrs.get("returns")
    returns = returns if isinstance(returns, str) and returns in options.RETURNS else None
    cells = cells.reshape(len(cells), -1)
    columns = columns or tuple(range(cells.shape[1]))
    series = Series(to_floats(cells, columns, name), columns, index, flat=flat, returns=returns)
    _require_finite(series, name, missing)
    if "missing_codes" not in attrs:
        _warn_of_codes(series, name)
    regressors = None if covariates is None else _regressors(series, covariates, name, missing)
    if regressors is not None:  # Without its covariates a row says nothing of the relation.
        series.values[np.isnan(regressors.values).any(axis=1)] = np.nan
    if groups is None and index is not None:
        is_told = attrs.get("groups") in index.names[:-1] and "groups" in attrs
        groups = index.get_level_values(attrs["groups"]) if is_told else series_names(index)
    if groups is not None and groups is not False:
        series = _gathered(series, groups, name)
    if missing != "error":
        series = _completed(series, name, missing)
    return series if regressors is None else _regressed(series, regressors)


def _regressors(series: Series, covariates: Any, name: str, missing: str) -> Series:
    found = Series(*as_covariates(covariates, series.length, series.index, name), series.index)
    _require_finite(found, "covariates", missing)
    _warn_of_codes(found, "covariates")
    if (gaps := np.isnan(found.values)).any(axis=1).all():
        worst = found.columns[gaps.sum(axis=0).argmax()]
        raise ValueError(f"No row has every covariate, least of all {worst!r}. Leave that one out.")
    return found


def _regressed(series: Series, regressors: Series) -> Series:
    values = regressors.values[series.kept_rows]
    gaps = np.isnan(values)
    check_identifiable(values[~gaps.any(axis=1)], regressors.columns)
    _bridge(values, gaps, series.bounds([]))
    return replace(series, covariates=values, covariate_names=regressors.columns)


def as_samples(first: Any, second: Any, names: tuple[str, str]) -> tuple[Floats, Floats]:
    """Two samples of the same columns."""
    one, other = as_series(first, names[0]), as_series(second, names[1])
    if len(one.columns) != len(other.columns):
        raise ValueError(
            f"{names[0]} has {len(one.columns)} columns and {names[1]} has {len(other.columns)}. "
            "Give both the same columns, with one row per observation."
        )
    if one.columns != other.columns and set(one.columns) == set(other.columns):
        raise ValueError(
            f"{names[0]} and {names[1]} hold their columns in different orders. Reorder one."
        )
    return one.values, other.values


def _take_groups(data: Any, column: str, name: str) -> tuple[Any, Any]:
    if is_instance(data, "pandas", "Series", "DataFrame") and column in data.index.names:
        return data, data.index.get_level_values(column)
    if column in getattr(data, "columns", ()):
        is_pandas = is_instance(data, "pandas", "DataFrame")
        return data.drop(columns=column) if is_pandas else data.drop(column), data[column]
    raise ValueError(
        f"groups={column!r} is no column or index level of {name}. "
        "Name one, or give each row's group."
    )


def _gathered(series: Series, groups: Any, name: str) -> Series:
    """Each group's rows together, with the groups in order of first appearance."""
    import pandas

    n = len(series.values)
    if np.shape(groups) != (n,):
        raise ValueError(f"groups must have one value for each of the {n} rows of {name}.")
    codes, names = pandas.factorize(np.asarray(groups, object))
    if codes.min() < 0:
        raise ValueError(f"groups is missing at row {codes.argmin()}. Give every row a group.")
    rows = np.argsort(codes, kind="stable")
    starts = np.searchsorted(codes[rows], np.arange(len(names))).tolist()
    named = tuple(zip(names.tolist(), starts, strict=True))
    return replace(series, values=series.values[rows], rows=rows, given_rows=n, groups=named)


def _completed(series: Series, name: str, missing: str) -> Series:
    values, bounds, gaps = series.values, series.bounds([]), np.isnan(series.values)
    if not gaps.any():
        return series
    unusable = {"drop": gaps.any(axis=1), "keep": gaps.all(axis=1)}.get(missing)
    kept = np.arange(len(values)) if unusable is None else np.flatnonzero(~unusable)
    empty = (
        np.logical_and.reduceat(gaps, bounds[:-1]) if missing == "interpolate" else gaps.all(axis=0)
    )
    if not len(kept) or empty.any():
        worst = int(np.argmax(np.atleast_2d(empty).any(axis=0) * len(values) + gaps.sum(axis=0)))
        what = {"drop": "No row is complete", "keep": "There is nothing to keep"}
        raise ValueError(
            f"{what.get(missing, 'Nothing is left to interpolate from')}: column "
            f"{series.columns[worst]!r} of {name} is missing in {gaps[:, worst].sum()} of "
            f"{len(values)} rows. Leave that column out."
        )
    if gaps[kept].any():
        _bridge(values, gaps, bounds)
        series = replace(series, gaps=gaps[kept])
    if len(kept) == len(values):
        return series
    edges = np.searchsorted(kept, bounds).tolist()
    groups = [
        (group, edges[i]) for i, (group, _) in enumerate(series.groups) if edges[i] < edges[i + 1]
    ]
    return replace(
        series,
        values=values[kept],
        rows=series.original(kept),
        given_rows=len(values),
        groups=tuple(groups),
    )


def _bridge(values: Floats, gaps: np.ndarray, bounds: Ints) -> None:
    """Within each group; one that lacks a column altogether gets any of that column's values."""
    for column, missing in zip(values.T, gaps.T, strict=True):
        for start, stop in pairwise(bounds) if missing.any() else ():
            own, rows = missing[start:stop], np.arange(start, stop)
            known = np.flatnonzero(~missing)[:1] if own.all() else rows[~own]
            column[rows[own]] = np.interp(rows[own], known, column[known])


def warn_if_too_short(series: Series, min_size: int) -> bool:
    n, d, needed = series.longest, len(series.columns), 2 * min_size
    if n >= needed:
        return False
    mend = "Lower min_size." if min_size > 3 else "Give more rows."
    if d >= needed:
        mend = f"It has {d} columns: if time runs across them, transpose it (X.T). Otherwise "
        mend += "lower min_size." if min_size > 3 else "give more rows."
    warn(
        f"The {'longest group' if series.groups else 'series'} has {counted(n, 'row')}, and a "
        f"split with min_size={min_size} needs at least {needed}. {mend} No changes are reported."
    )
    return True


def _warn_of_codes(series: Series, name: str) -> None:
    columns = {i: series.values[:, i] for i in missing_codes.suspects(series.values)}
    found = {i: codes for i, own in columns.items() if (codes := missing_codes.customary(own))}
    if found:
        (first, codes), *others = found.items()
        also = f", and so for {counted(len(others), 'more column')}" if others else ""
        warn(
            f"Column {series.columns[first]!r} of {name} is {missing_codes.written(codes)} in "
            f"{counted(np.isin(columns[first], codes).sum(), 'row')}, far from its other values"
            f"{also}. It was taken as a number. If it stands for a missing value, make it NaN."
        )


def _require_finite(series: Series, name: str, missing: str) -> None:
    bad = ~np.isfinite(series.values) if missing == "error" else np.isinf(series.values)
    if not bad.any():
        return
    row, column = divmod(int(bad.argmax()), bad.shape[1])
    value = series.values[row, column]
    what = "a missing value (NaN)" if np.isnan(value) else f"an infinite value ({value})"
    label = None if series.index is None else series.index[row]
    named = "" if label is None or str(label) == str(row) else f" ({label})"
    others = f", the first of {bad.sum()} that are not finite" if bad.sum() > 1 else ""
    option = np.isnan(value) and name in ("X", "covariates")
    mend = ", as a detector's missing='drop' does, or use missing='keep'" if option else ""
    raise ValueError(
        f"{name} has {what} at row {row}{named}, column {series.columns[column]!r}{others}. "
        f"Drop those rows or fill them in{mend}."
    )
