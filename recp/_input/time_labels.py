"""The times that a pandas index tells, and the series that it tells apart."""

import re
from typing import Any

import numpy as np

from recp._base.words import label_texts, levels
from recp._input import periods
from recp._input.times import YEAR, YEARS

_TIME_NAME = re.compile(r"(.*[ _])?(date|time(stamp)?|t|period|wave|hour|minute|second)", re.I)
_PLACES = ("position", "end")  # Of a genome.
_MOST_YEARS = 200_000  # Microseconds reach little further.
#: Of the rows: slips, where the others each have a time of their own.
MOST_REPEATS = 0.02


def time_levels(index: Any) -> list[int]:
    """Their places. Numbers without a name that follow a time count within it."""
    places: list[int] = []
    for place, level in enumerate(getattr(index, "levels", [index])):
        is_finer = places and level.name is None and level.dtype.kind in "iuf"
        if is_finer or _tells_time(level):
            places.append(place)
    return places


def _tells_time(level: Any) -> bool:
    name = str(level.name or "")
    if _TIME_NAME.fullmatch(name) or periods.units_named(name) or level.dtype.kind == "m":
        return True
    if level.inferred_type == "string":
        texts = list(level[:60])
        return bool(periods.parts_of_year(texts)) or all(re.match(periods.YEAR, t) for t in texts)
    return level.inferred_type == "date" or (len(level) > 0 and stamps_of(level) is not None)


def time_level(index: Any) -> Any:
    """The one that places the rows; else the second, which follows a group or a chromosome."""
    if index.nlevels == 1:
        return index
    return index.get_level_values((time_levels(index) or [1])[-1])


def series_names(index: Any) -> np.ndarray | None:
    """Of each row, if its levels are keys and a time, and the keys share their times."""
    if (
        getattr(index, "nlevels", 1) == 1
        or not 0 < len(places := time_levels(index)) < index.nlevels
    ):
        return None
    keys = index.droplevel(places)
    times = index.droplevel([place for place in range(index.nlevels) if place not in places])
    if not index.duplicated().mean() <= MOST_REPEATS < times.duplicated().mean():
        return None
    if keys.nlevels == 1:
        return np.asarray(keys, object)
    return np.array(list(map(", ".join, zip(*map(label_texts, levels(keys)), strict=True))), object)


def stamps_of(labels: Any) -> np.ndarray | None:
    """Dates, periods or years as datetime64, by the local clock; None unless each row has one."""
    if labels.hasnans:
        return None
    if hasattr(labels, "to_timestamp"):
        labels = labels.to_timestamp()
    if labels.dtype.kind == "M":
        return np.asarray(labels.tz_localize(None), "M8[us]")
    if labels.inferred_type == "string":
        return _starts(labels)
    if labels.dtype.kind not in "iuf" or labels.name in _PLACES:
        return None
    is_named = periods.units_named(str(labels.name)) == {"year"}
    low, high = (-_MOST_YEARS, _MOST_YEARS) if is_named else YEARS
    if not low <= labels.min() <= labels.max() <= high:
        return None
    return np.rint((np.asarray(labels, float) - 1970) * YEAR * 1e6).astype("M8[us]")


def _starts(labels: Any) -> np.ndarray | None:
    """Of such as 2000/01 and 2021-W07."""
    if not all(periods.is_period(text) or periods.is_year(text) for text in labels[[0, -1]]):
        return None
    codes, texts = labels.factorize()
    found = [each for each in periods.read(list(texts), str(labels.name)) if each and each.has_year]
    if len(found) < len(texts):
        return None
    return np.array([each.start for each in found], "M8[us]")[codes]
