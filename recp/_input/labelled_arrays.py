"""xarray's objects as data frames, with time down the rows."""

import re
from collections.abc import Hashable
from typing import Any

_TIME = re.compile(r"t|(.*_)?(time|date|datetime|timestamp|day|week|month|year|step)s?", re.I)


def as_frame(data: Any, name: str) -> Any:
    """Every other dimension, and each variable of a Dataset, is laid out as columns."""
    import pandas

    time, labels = _time(data, name)
    if hasattr(data, "data_vars"):
        timed = [variable for variable in data.data_vars.values() if time in variable.dims]
        parts = [_columns(variable, time, prefixed=True) for variable in timed]
        if len(parts) < len(data.data_vars):
            raise ValueError(
                f"Some variables of {name} do not run along {time!r}. Choose those that do, "
                f"with {name}[{[variable.name for variable in timed]}]."
            )
        frame = pandas.concat(parts, axis=1)
    else:
        frame = _columns(data, time, prefixed=False)
    return frame if labels is None else frame.set_axis(labels)


def _time(data: Any, name: str) -> tuple[Hashable, Any]:
    """The dimension that has dates, or else is named for time, or else is first; and its labels."""
    along = [each for each in data.coords.values() if each.ndim == 1]
    dated = {each.dims[0]: each for each in along[::-1] if each.dtype.kind == "M"}
    dimensions = list(dated) or [each for each in data.dims if _TIME.fullmatch(str(each))]
    if "time" in dimensions:
        dimensions = ["time"]
    if not dimensions and len(data.dims) <= (1 if hasattr(data, "data_vars") else 2):
        dimensions = list(data.dims)[:1]
    if len(dimensions) != 1:
        raise ValueError(
            f"It is not clear which of the dimensions {tuple(data.dims)} of {name} is time. "
            f"Name it so, with {name}.rename(OLD='time')."
        )
    time = dimensions[0]
    labels = data.indexes.get(time)
    if time in dated and (labels is None or labels.dtype.kind != "M"):
        labels = dated[time].to_index().rename(dated[time].name)
    return time, labels


def _columns(array: Any, time: Hashable, *, prefixed: bool) -> Any:
    import pandas

    array = array.transpose(time, ...)
    levels = [[array.name or 0]] * (prefixed or array.ndim == 1)
    levels += [array.get_index(each) for each in array.dims[1:]]
    names = list(pandas.MultiIndex.from_product(levels))
    columns = [each[0] if len(each) == 1 else " ".join(map(str, each)) for each in names]
    return pandas.DataFrame(array.to_numpy().reshape(len(array), len(names)), columns=columns)
