"""Run the merges on the views of a series, with its rows in any order."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from recp._base.runtime.job import Job, checkpoint, row_blocks
from recp._base.runtime.memory import require_memory
from recp._base.types import Floats, Ints
from recp._input.series import Series
from recp._kernels.merge import feature_table, merge_all, within_table
from recp._ranks.features import feature_count, features
from recp._ranks.views import View, ranking_bytes
from recp._results.merges import Merges

_SAMPLE_ROWS = 400  # For a view's noise: quadratic time against the error of its weight.
_TAIL = 4  # Views are made equal at a chance of e^−4, near the usual significance.


def check_merging_fits(
    names: Sequence[str], series: Series, edges: int, exact: bool, job: Job
) -> None:
    n, d = series.values.shape
    width = edges // 2 if exact else feature_count(d)
    held = 8 * n * n if exact else n * (40 * d + 8 * width)
    tables = 8 * edges * width * job.threads
    needed = sum(max(held, ranking_bytes(name, n, d) * exact) + tables for name in names)
    mend = "Use search='fast'." if exact else "Analyse it in parts."
    require_memory(needed, f"Merging {n:,} rows", mend)


class Merger:
    """With several views, each Q is the largest of theirs, on a scale of equal noise."""

    def __init__(
        self,
        views: Sequence[View],
        unit: float,
        edges: Ints,
        exact: bool,
        rng: np.random.Generator,
        *,
        alike: bool = False,
    ) -> None:
        """With ``alike``, the least Q is merged first, and the last view is of levels in σ."""
        self._alike = alike
        self._edges, self.exact, self._unit = edges, exact, unit * views[0].unit
        weights = [1 / _noise_peak(view, rng) for view in views] if len(views) > 1 else [1.0]
        if alike:  # Its steps are no noise: χ² with a degree for each column.
            d = views[-1].points.shape[1]
            weights[-1] = 1 / (4 * (d * _TAIL) ** 0.5 + 4 * _TAIL)
        self._sources: list[Any] = [
            _matrix(view, weight) if exact else features(view) * np.float32(weight**0.5)
            for view, weight in zip(views, weights, strict=True)
        ]
        if not exact:
            width = max(source.shape[1] for source in self._sources)
            self._sources = [np.pad(s, [(0, 0), (0, width - s.shape[1])]) for s in self._sources]

    def merges(self, order: Ints) -> Merges:
        count = len(self._edges)
        width = count if self.exact else self._sources[0].shape[1] + 1
        tables = np.empty((len(self._sources), count, width))
        for source, table in zip(self._sources, tables, strict=True):
            checkpoint()
            (within_table if self.exact else feature_table)(source, order, self._edges, table)
        links, tree = np.empty((2, count), np.intp), np.empty(2 << count.bit_length(), np.intp)
        log = np.zeros((5, count))
        merge_all(
            tables, self.exact, self._alike, self._edges, links, tree, np.empty((4, count)), log
        )
        removed = log[1, : count - 2].astype(np.intp)
        log *= self._unit
        left_qs, right_qs, totals = log[2:, : count - 2]
        return Merges(self._edges, log[0], removed, left_qs, right_qs, np.r_[0, totals[::-1]])


def _noise_peak(view: View, rng: np.random.Generator) -> float:
    """What Q exceeds with a chance of about e^−`_TAIL` if nothing changes.

    Q is then a weighted sum of centred χ² variables, and this is Laurent and Massart's bound.
    """
    n = min(len(view.points), _SAMPLE_ROWS)
    sample = view.points[rng.choice(len(view.points), n, replace=False)]
    matrix = view.between(sample, sample)
    np.fill_diagonal(matrix, matrix.sum(axis=1) / max(n - 1, 1))
    matrix -= matrix.mean(axis=0)
    matrix -= matrix.mean(axis=1, keepdims=True)
    np.fill_diagonal(matrix, 0)
    spread = np.sqrt(np.square(matrix).mean())
    if spread < 1e-9:
        return 1.0
    direction = rng.normal(size=n)
    for _ in range(12):  # Power iteration, for the largest weight.
        direction = np.einsum("ij,j->i", matrix, direction / np.linalg.norm(direction))
    return float(2 * _TAIL**0.5 * spread + 2 * _TAIL * np.linalg.norm(direction) / n)


def _matrix(view: View, weight: float) -> Floats:
    n = len(view.points)
    matrix = np.empty((n, n))
    for start, stop in row_blocks(n, 256):
        matrix[start:stop] = weight * view.between(view.points[start:stop], view.points)
    return matrix
