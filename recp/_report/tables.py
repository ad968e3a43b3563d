"""A result's segments as a table."""

from typing import TYPE_CHECKING, Any

import numpy as np

from recp._ranks.scaling import columns_to_unit_range
from recp._series import Series
from recp._types import Ints

if TYPE_CHECKING:
    import pandas


def segments(series: Series, changes: Ints) -> "pandas.DataFrame":
    """``changes`` count the rows that were analysed; the table counts the caller's."""
    import pandas

    bounds = series.bounds(changes)
    firsts, lasts, lengths = bounds[:-1], bounds[1:] - 1, np.diff(bounds)
    table: dict[str, Any] = {"group": series.group_names(firsts)} if series.groups else {}
    starts, ends = series.original(firsts), series.original(lasts) + 1
    if not series.groups:  # Dropped rows leave no gaps between the segments.
        starts, ends = np.r_[0, starts[1:]], np.r_[starts[1:], series.length]
    table |= {"start": starts, "end": ends, "length": lengths}
    if series.index is not None:
        table |= {"first": list(series.labels(firsts)), "last": list(series.labels(lasts))}
    scaled, exponents = columns_to_unit_range(series.values)  # Squares must not overflow.
    grouped = pandas.DataFrame(scaled).groupby(np.repeat(firsts, lengths))
    summaries = [
        pandas.DataFrame(
            np.ldexp(summary.to_numpy(), exponents),
            columns=[f"{name}_{column}" for column in series.columns],
        )
        for name, summary in (("mean", grouped.mean()), ("sd", grouped.std()))
    ]
    return pandas.concat([pandas.DataFrame(table), *summaries], axis=1)
