"""R's saved objects as data frames, with their dates."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas
import rdata


def r_frames(data: bytes, kind: str) -> dict[str, pandas.DataFrame]:
    """Every vector, matrix and data frame; those inside lists are named like ``DJIA$market``."""
    constructors: dict[Any, Any] = dict(rdata.conversion.DEFAULT_CLASS_MAP)
    constructors |= {
        "Date": _dates,
        "POSIXct": _times,
        "ts": _ts,
        "mts": _ts,
        "zoo": _zoo,
        "xts": _zoo,
    }
    with warnings.catch_warnings(action="ignore"):  # About classes that it reads as plain data.
        parsed = rdata.parser.parse_data(data, extension=".rds" if kind == "rds" else ".rda")
        stored = rdata.conversion.convert(parsed, constructors, default_encoding="utf-8")
    return dict(_frames("", stored))


def _frames(name: str, stored: Any) -> Iterator[tuple[str, pandas.DataFrame]]:
    if isinstance(stored, dict):
        for key, item in stored.items():
            yield from _frames(f"{name}${key}" if name else str(key), item)
    elif isinstance(stored, pandas.DataFrame):
        numbered = stored.index.dtype.kind == "i" and stored.index.name is None
        yield name, stored.reset_index(drop=True) if numbered else stored
    elif getattr(stored, "ndim", 0) in (1, 2) and stored.dtype.kind in "biuf":
        yield name, _frame(stored)


def _frame(array: Any) -> pandas.DataFrame:
    if hasattr(array, "coords"):  # It had dimnames.
        frame = pandas.DataFrame(array.to_pandas()).rename_axis(index=None, columns=None)
    else:
        frame = pandas.DataFrame(np.ma.filled(array.astype(float), np.nan))
    return frame.rename(columns=lambda name: f"V{name + 1}" if isinstance(name, int) else name)


def _dates(days: Any, _: Any = None) -> Any:
    return pandas.to_datetime(
        np.ma.filled(np.ma.asarray(days).astype(float), np.nan), unit="D"
    ).array


def _times(seconds: Any, attributes: Any) -> Any:
    zone = str(np.ravel(attributes.get("tzone", ""))[0]) or "UTC"
    return pandas.to_datetime(np.asarray(seconds, float), unit="s", utc=True).tz_convert(zone).array


def _ts(values: Any, attributes: Any) -> pandas.DataFrame:
    frame, (start, _, frequency) = _frame(values), attributes["tsp"]
    times = start + np.arange(len(frame)) / frequency
    if frequency in (4, 12) and start > 1000:
        times = (np.rint(12 * (times - 1970)).astype(int).astype("M8[M]")).astype("M8[s]")
    return frame.set_axis(pandas.Index(times, name="time"))


def _zoo(values: Any, attributes: Any) -> pandas.DataFrame:
    index = attributes["index"]
    if "xts" in attributes["class"]:  # Its index is seconds, whatever class it shows.
        index = pandas.to_datetime(np.asarray(index, float), unit="s")
    return _frame(values).set_axis(pandas.Index(index, name="time"))
