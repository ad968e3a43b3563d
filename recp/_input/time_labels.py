"""The times that a pandas index tells."""

import re
from typing import Any

import numpy as np

from recp._input.times import YEAR, YEARS

_YEAR_NAME = re.compile(r"(.* )?(years?|yr|jahre?|a[nñ]os?|ann[ée]es?|ann[oi]|jaar)", re.I)
_PLACES = ("position", "end")  # Of a genome.
_MOST_YEARS = 200_000  # Microseconds reach little further.


def time_level(index: Any) -> Any:
    return index.get_level_values(-1)


def stamps_of(labels: Any) -> np.ndarray | None:
    """Dates, periods or years as datetime64, by the local clock; None unless each row has one."""
    if labels.hasnans:
        return None
    if hasattr(labels, "to_timestamp"):
        labels = labels.to_timestamp()
    if labels.dtype.kind == "M":
        return np.asarray(labels.tz_localize(None), "M8[us]")
    if not _are_years(labels):
        return None
    return np.rint((np.asarray(labels, float) - 1970) * YEAR * 1e6).astype("M8[us]")


def _are_years(labels: Any) -> bool:
    if labels.dtype.kind not in "iuf" or labels.name in _PLACES:
        return False
    is_named = _YEAR_NAME.fullmatch(str(labels.name).replace("_", " "))
    low, high = (-_MOST_YEARS, _MOST_YEARS) if is_named else YEARS
    return bool(low <= labels.min() <= labels.max() <= high)
