"""R's series as a data frame, so that Python knows the columns' names and the dates."""

from typing import TYPE_CHECKING, Any

import numpy as np

from recp._base.types import Floats

if TYPE_CHECKING:
    import pandas


def frame_of(values: Floats, names: Any, times: Any = None, unit: str = "s") -> "pandas.DataFrame":
    """``times`` count seconds, or with the ``unit`` "M" or "Y" months or years, from 1970."""
    import pandas

    index = None
    if times is not None:
        times, unit = (times * 1e6, "us") if unit == "s" else (times, unit)
        stamps = np.rint(np.atleast_1d(times)).astype(f"datetime64[{unit}]")
        index = pandas.DatetimeIndex(stamps.astype("datetime64[us]"))
    return pandas.DataFrame(values, index, np.atleast_1d(names).tolist())


def covariates_for(data: "pandas.DataFrame", fields: dict[str, Any] | None) -> Any:
    """R has compared their times already, so they take those of the ``data``."""
    if fields is None:
        return None
    frame = frame_of(**fields)
    return frame.set_axis(data.index) if len(frame) == len(data) else frame
