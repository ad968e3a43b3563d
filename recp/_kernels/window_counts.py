"""Sliding statistics of one column. ``out[t]`` compares the w values from t with the next w."""

import numpy as np

from recp._base.types import Floats
from recp._kernels.jit import kernel


@kernel(reorder=True)
def _at_most(values: Floats, limit: float) -> float:
    count = 0.0
    for i in range(len(values)):
        count += 1.0 if values[i] <= limit else 0.0
    return count


@kernel(reorder=True)
def ks_trace(x: Floats, w: int, leads: Floats, out: Floats) -> None:
    """``leads[i]`` is how many more values are at most x[i] on the left than on the right."""
    for t in range(len(out)):
        left, right = x[t : t + w], x[t + w : t + 2 * w]
        largest = 0.0
        for i in range(t + 2 * w - 1 if t else 0, t + 2 * w):
            leads[i] = _at_most(left, x[i]) - _at_most(right, x[i])
            largest = max(largest, abs(leads[i]))
        if t:
            gone, moved, new = x[t - 1], left[w - 1], right[w - 1]
            values, kept = x[t : t + 2 * w - 1], leads[t : t + 2 * w - 1]
            for i in range(len(kept)):
                z = values[i]
                lead = kept[i] + (2.0 if moved <= z else 0.0)
                lead -= (1.0 if gone <= z else 0.0) + (1.0 if new <= z else 0.0)
                kept[i] = lead
                largest = abs(lead) if abs(lead) > largest else largest
        out[t] = largest / w


@kernel(reorder=True)
def wqt_trace(x: Floats, w: int, leads: Floats, out: Floats) -> None:
    """``leads[i]`` is the count of left values at most x[i], less x[i]'s place on the right.

    Places run from ½, and equal values take theirs in order of time.
    """
    for t in range(len(out)):
        left, right = x[t : t + w], x[t + w : t + 2 * w]
        squares = 0.0
        for i in range(w - 1 if t else 0, w):
            place = _at_most(right[:i], right[i]) + 0.5
            for later in range(i + 1, w):
                place += 1.0 if right[later] < right[i] else 0.0
            leads[t + w + i] = _at_most(left, right[i]) - place
            squares += leads[t + w + i] ** 2
        if t:
            gone, moved, new = x[t - 1], left[w - 1], right[w - 1]
            kept = leads[t + w : t + 2 * w - 1]
            for i in range(len(kept)):
                z = right[i]
                lead = kept[i] + (2.0 if moved <= z else 0.0)
                lead -= (1.0 if gone <= z else 0.0) + (1.0 if new < z else 0.0)
                kept[i] = lead
                squares += lead * lead
        out[t] = (squares + w / 12) / (2 * w * w)


@kernel(reorder=True)
def _replace(ordered: Floats, old: float, new: float) -> None:
    at, to = int(_at_most(ordered, old)) - 1, int(_at_most(ordered, new))
    if to > at:
        part = ordered[at:to]
        for i in range(len(part) - 1):
            part[i] = part[i + 1]
        ordered[to - 1] = new
    else:
        for back in range(at - to):
            ordered[np.uintp(at - back)] = ordered[np.uintp(at - back - 1)]
        ordered[to] = new


@kernel(reorder=True)
def w1_trace(x: Floats, left: Floats, right: Floats, out: Floats) -> None:
    """``left`` and ``right`` are the first two windows, sorted, and are kept so."""
    w = len(left)
    for t in range(len(out)):
        if t:
            _replace(left, x[t - 1], x[t + w - 1])
            _replace(right, x[t + w - 1], x[t + 2 * w - 1])
        total = 0.0
        for i in range(w):
            total += abs(left[i] - right[i])
        out[t] = total / w
