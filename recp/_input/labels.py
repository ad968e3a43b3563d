"""What the order of a series' labels says about its rows."""

from typing import Any

import numpy as np

from recp._base.types import Change, Ints
from recp._input.series import Series
from recp._input.time_labels import stamps_of, time_levels
from recp._input.times import as_array, starts_again

_LEAST_LABELS = 3  # Fewer are the names of groups, and no axis.


def _places(series: Series) -> np.ndarray | None:
    """Of the analysed rows, if dates or numbers label them."""
    index: Any = series.index
    if index is None:
        return None
    if index.nlevels > 1:  # A date and a name; or a group, a position and perhaps its end.
        if len(levels := time_levels(index)) > 1:  # A year and a month: neither places a row.
            return None
        index = index.get_level_values(levels[0] if levels else int(bool(series.groups)))
    if index.hasnans:  # Rows without a label share none.
        return None
    if index.dtype.kind == "M":
        places = as_array(index)
    elif hasattr(index, "asi8") and index.asi8 is not None and index.dtype.kind not in "iuf":
        places = index.asi8
    elif index.dtype.kind in "iuf":
        places = np.asarray(index, float if index.dtype.kind == "f" else np.int64)
    elif index.inferred_type == "date":
        places = np.asarray(index, "datetime64[D]")
    elif (starts := stamps_of(index)) is not None:  # Such as fiscal years.
        places = starts
    else:
        return None
    return places if series.rows is None else places[series.rows]


def disorder(series: Series) -> tuple[str, int] | None:
    """How the labels run, and the first row that shows it; None if they only rise."""
    if (places := _places(series)) is None:
        return None
    rises, falls = places[1:] > places[:-1], places[1:] < places[:-1]
    for steps in (rises, falls):
        steps[np.array(series.starts[1:], int) - 1] = False
    if not falls.any():
        return None
    if not rises.any():
        return "backwards", int(falls.argmax()) + 1
    spans = (slice(*span) for span in series.spans)
    if all(starts_again(places[own]) for own in spans if falls[own].any()):
        return "back and starts again", int(falls.argmax()) + 1
    return "out of order", int((falls if falls.sum() <= rises.sum() else rises).argmax()) + 1


def label_starts(series: Series) -> Ints | None:
    """The first row of each run of one label, and the end; None if no label repeats."""
    if (places := _places(series)) is None:
        return None
    is_first = np.r_[True, places[1:] != places[:-1], True]
    is_first[series.bounds([])] = True
    starts = np.flatnonzero(is_first)
    return starts if _LEAST_LABELS < len(starts) <= len(places) else None


def between_labels(changes: list[Change], series: Series) -> list[Change]:
    """Each at the nearest first row of a label, or else at the other end of its own."""
    if not changes or (starts := label_starts(series)) is None:
        return changes
    taken, moved = set(series.bounds([]).tolist()), []
    for change in changes:
        place = int(np.searchsorted(starts, change.row))
        own = (
            starts[place : place + 1]
            if starts[place] == change.row
            else starts[place - 1 : place + 1]
        )
        free = [row for row in own.tolist() if row not in taken]
        if free:  # Or else both ends of its label are cuts already.
            moved.append(change._replace(row=min(free, key=lambda row: abs(row - change.row))))
            taken.add(moved[-1].row)
    return moved
