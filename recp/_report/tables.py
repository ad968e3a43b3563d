"""A result's segments as a table."""

from typing import TYPE_CHECKING, Any

import numpy as np

from recp._series import Series
from recp._types import Ints

if TYPE_CHECKING:
    import pandas


def segments(series: Series, change_points: Ints) -> "pandas.DataFrame":
    import pandas

    starts, ends = np.r_[0, change_points], np.r_[change_points, len(series.values)]
    bounds: dict[str, Any] = {"start": starts, "end": ends, "length": ends - starts}
    if series.index is not None:
        bounds |= {"first": list(series.labels(starts)), "last": list(series.labels(ends - 1))}
    grouped = pandas.DataFrame(series.values).groupby(np.repeat(starts, ends - starts))
    summaries = [
        table.set_axis([f"{name}_{column}" for column in series.columns], axis=1)
        for name, table in (("mean", grouped.mean()), ("sd", grouped.std()))
    ]
    parts = [pandas.DataFrame(bounds), *(table.reset_index(drop=True) for table in summaries)]
    return pandas.concat(parts, axis=1)
