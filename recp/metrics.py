"""Scores of found change points against true ones.

Change points are the 0-based first rows of new segments. A `recp.Result` stands for its own.
"""

from typing import Any as _Any
from typing import NamedTuple as _NamedTuple

import numpy as _np

from recp._base import checks as _checks
from recp._base.types import Floats as _Floats
from recp._base.types import Ints as _Ints

__all__ = ["adjusted_rand", "au_prc", "covering", "f1", "hausdorff", "precision_recall"]


# Pickles name this class by its path, so it must stay importable from here.
class _PrecisionRecall(_NamedTuple):
    precision: float
    recall: float


def adjusted_rand(found: _Any, truth: _Any, n: int) -> float:
    """The adjusted Rand index of two segmentations of ``n`` rows: 1 if equal, near 0 by chance.

    Examples
    --------
    >>> round(recp.metrics.adjusted_rand([48], [50], 100), 3)
    0.921
    """
    ours, theirs = _bounds(found, truth, n)
    one, other, both, every = (
        sum(length * (length - 1) // 2 for length in _np.diff(bounds).tolist())
        for bounds in (ours, theirs, _np.union1d(ours, theirs), [0, ours[-1]])
    )
    room = every * (one + other) - 2 * one * other
    return float(2 * (every * both - one * other) / room) if room else 1.0


def covering(found: _Any, truth: _Any, n: int) -> float:
    """The mean over rows of the best Jaccard overlap of their true segment with a found one.

    Examples
    --------
    >>> recp.metrics.covering([], [50], 100)
    0.5
    """
    ours, theirs = _bounds(found, truth, n)
    pieces = _np.union1d(ours, theirs)
    in_ours, in_theirs = (_np.searchsorted(b, pieces[:-1], "right") - 1 for b in (ours, theirs))
    shared, lengths = _np.diff(pieces), _np.diff(theirs)
    best = _np.zeros(len(lengths))
    _np.maximum.at(
        best, in_theirs, shared / (_np.diff(ours)[in_ours] + lengths[in_theirs] - shared)
    )
    return float((best * lengths).sum() / n)


def hausdorff(found: _Any, truth: _Any) -> float:
    """The furthest that a change of either set lies from the other; infinite if one is empty.

    Examples
    --------
    >>> recp.metrics.hausdorff([48, 90], [50])
    40.0
    """
    ours, theirs = _np.sort(_rows("found", found)), _np.sort(_rows("truth", truth))
    return float(max(_gaps(ours, theirs).max(initial=0), _gaps(theirs, ours).max(initial=0)))


def precision_recall(found: _Any, truth: _Any, *, margin: int = 5) -> _PrecisionRecall:
    """The shares of found and of true changes that pair off, at most ``margin`` rows apart.

    Each change pairs once at most. A share of no changes is 1.

    Examples
    --------
    >>> tuple(recp.metrics.precision_recall([48, 52], [50]))
    (0.5, 1.0)
    """
    ours, theirs = _rows("found", found), _rows("truth", truth)
    hits = _pairs(ours, theirs, _checks.whole("margin", margin, 0))
    return _PrecisionRecall(*(hits / len(rows) if len(rows) else 1.0 for rows in (ours, theirs)))


def f1(found: _Any, truth: _Any, *, margin: int = 5) -> float:
    """The harmonic mean of `precision_recall`.

    Examples
    --------
    >>> recp.metrics.f1([48, 70, 90], [50])
    0.5
    """
    precision, recall = precision_recall(found, truth, margin=margin)
    return 2 * precision * recall / (precision + recall) if precision + recall else 0.0


def au_prc(found: _Any, scores: _Any, truth: _Any, *, margin: int = 5) -> float:
    """The area under the precision-recall curve, as a threshold on ``scores`` falls.

    It is the sum of each step in recall times the precision there (average precision).

    Examples
    --------
    >>> recp.metrics.au_prc([20, 50, 80], [9.0, 5.0, 1.0], [50])
    0.5
    """
    ours, theirs, heights = _rows("found", found), _rows("truth", truth), _np.asarray(scores, float)
    if heights.shape != ours.shape or _np.isnan(heights).any():
        raise ValueError(f"scores must hold one number for each of the {len(ours)} found changes.")
    if not len(theirs):
        raise ValueError("truth is empty, so recall is undefined. Use precision_recall instead.")
    area = reached = 0.0
    near = _gaps(ours, _np.sort(theirs)) <= _checks.whole("margin", margin, 0)
    for threshold in _np.unique(heights[near])[::-1]:
        precision, recall = precision_recall(ours[heights >= threshold], theirs, margin=margin)
        area, reached = area + precision * (recall - reached), recall
    return area


def _rows(name: str, changes: _Any) -> _Ints:
    rows = _np.asarray(getattr(changes, "change_points", changes))
    if (
        rows.ndim != 1
        or rows.dtype.kind not in "iuf"
        or not _np.all(_np.isfinite(rows) & (rows == _np.floor(rows)))
    ):
        raise ValueError(f"{name} must be a list of row numbers, such as [100, 250].")
    if len(_np.unique(rows)) < len(rows):
        raise ValueError(f"{name} repeats a row. Give change points, not a label for each row.")
    return rows.astype(_np.intp)


def _bounds(found: _Any, truth: _Any, n: int) -> tuple[_Ints, _Ints]:
    n = _checks.whole("n", n, 1)
    ours, theirs = _rows("found", found), _rows("truth", truth)
    for name, rows in (("found", ours), ("truth", theirs)):
        if ((rows < 0) | (rows > n)).any():
            raise ValueError(f"{name} has a change outside the n={n} rows. Check n.")
    return _np.union1d(ours, [0, n]), _np.union1d(theirs, [0, n])


def _gaps(rows: _Ints, others: _Ints) -> _Floats:
    """From each of ``rows`` to the nearest of the sorted ``others``."""
    fenced = _np.r_[-_np.inf, others, _np.inf]
    after = _np.searchsorted(fenced, rows)
    gaps: _Floats = _np.minimum(fenced[after] - rows, rows - fenced[after - 1])
    return gaps


def _pairs(ours: _Ints, theirs: _Ints, margin: int) -> int:
    """On a line, pairing from the left gives the most pairs."""
    waiting, hits = sorted(theirs.tolist(), reverse=True), 0
    for row in sorted(ours.tolist()):
        while waiting and waiting[-1] < row - margin:
            waiting.pop()
        if waiting and waiting[-1] <= row + margin:
            waiting.pop()
            hits += 1
    return hits
