"""Whether volatility clusters or only steps, and the steps that clustering could not make.

Both compare likelihoods that are averaged over a bank of recursions and of tails.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from recp._base.arrays import thinned
from recp._base.lazy import cached_property
from recp._base.shares import Test
from recp._base.tuning import TUNING
from recp._base.types import Change, Floats, Ints
from recp._kernels.garch import garch_losses
from recp._kernels.smoothing import sums_around
from recp._ranks.maps import normal_scores
from recp._scans.neighbours import is_mostly_tied
from recp._scans.steps import partition

_FREEDOMS = (1.5, 3.0, 5.0, 9.0, 30.0)
#: The reaction and the memory of each recursion. The first keeps the variance constant.
_RECURSIONS = np.array(
    [(0, 0), *((a, b) for a in (0.04, 0.09, 0.18, 0.35) for b in (0.7, 0.88, 0.96, 0.99))]
).T.copy()
_SHORTEST = 8  # Rows. Fewer cannot show their scale.
_MOST_COLUMNS, _MOST_STEPS = 12, 30  # For time.
_MEMORY = 0.9  # Of the sizes that foretell a row's: clustering fades within some ten rows.


@dataclass(frozen=True)
class _Sizes:
    """Of one column, or the mean of ``count`` independent ones. It is free at ``bounds``."""

    #: NaN where it is missing.
    squares: Floats
    count: float
    bounds: Ints
    #: The log of the prior odds against its being the stream that tells.
    naming: float
    _known: dict[bytes, Floats] = field(default_factory=dict)

    def scores(self, cuts: Sequence[int] | Ints) -> Floats:
        """The log-likelihood with steps at the ``cuts``: without clustering, and with it."""
        bounds = np.union1d(self.bounds, cuts).astype(np.intp)
        if (key := bounds.tobytes()) not in self._known:
            self._known[key] = self._scores(bounds)
        return self._known[key]

    def _scores(self, bounds: Ints) -> Floats:
        known, count, lengths = ~np.isnan(self.squares), self.count, np.diff(bounds)
        squares = np.where(known, self.squares, 0)
        rows = np.add.reduceat(known * 1.0, bounds[:-1]) + 1e-9
        scales = np.square(np.square(np.add.reduceat(squares**0.25, bounds[:-1]) / rows)) + 1e-200
        logs = np.empty((len(_FREEDOMS), _RECURSIONS.shape[1]))
        for freedom, own in zip(_FREEDOMS, logs, strict=True):
            for _ in range(3):  # Newton's steps for the logarithm of each segment's scale.
                shares = count * squares / (freedom * scales.repeat(lengths) + count * squares)
                excess = np.add.reduceat(shares, bounds[:-1]) - rows * count / (freedom + count)
                slopes = np.add.reduceat(shares * (1 - shares), bounds[:-1]) + 1e-9
                scales = scales * np.exp((excess / slopes).clip(-1.5, 1.5))
            scaled = np.where(known, squares / scales.repeat(lengths), -1.0)
            garch_losses(scaled, count, freedom, _RECURSIONS, np.empty((3, len(own))), own)
            density = math.lgamma((freedom + count) / 2) - math.lgamma(freedom / 2)
            own[:] = rows @ (density - count / 2 * np.log(freedom * scales)) - own
        weights = np.exp(logs - logs.max()) + 1e-300
        found: Floats = logs.max() + np.log([weights[:, 0].mean(), weights[:, 1:].mean()])
        return found

    def penalty(self, steps: int) -> float:
        """For their sizes, and for naming their rows to within half the shortest stretch."""
        return steps * (TUNING.usual_size + math.log(len(self.squares) / _SHORTEST)) - math.lgamma(
            steps + 1
        )

    @cached_property
    def proposals(self) -> list[Ints]:
        """Ever fewer steps, by least squares on the normal scores of the sizes."""
        rows = np.flatnonzero(~np.isnan(self.squares))
        scores = normal_scores(self.squares[rows, None])
        noise = np.square(np.diff(scores[:, 0])).mean() / 2 + 1e-9
        found = [np.empty(0, np.intp)]
        for multiple in (1, 2, 4, 8):
            cuts = rows[
                partition(scores, 1.5 * multiple * self.penalty(1) * noise, _SHORTEST)[1:-1]
            ]
            if not len(cuts):
                break
            found += [self._placed(cuts)] * (len(cuts) <= _MOST_STEPS)
        return found

    def _placed(self, cuts: Ints) -> Ints:
        """Each at its likeliest row between its neighbours, if sizes follow a gamma law."""
        bounds, roots = np.union1d(self.bounds, cuts), np.sqrt(self.squares)
        sums, counts = (np.r_[0, np.cumsum(each)] for each in (np.nan_to_num(roots), roots >= 0))
        for k in np.flatnonzero(~np.isin(bounds, self.bounds)):
            rows = np.arange(bounds[k - 1] + 3, bounds[k + 1] - 2)
            totals, sizes = (
                np.abs(c[rows] - c[bounds[[k - 1, k + 1], None]]) for c in (sums, counts)
            )
            costs = (sizes * np.log((totals + 1e-3 * sums[-1] / counts[-1]) / (sizes + 1e-3))).sum(
                axis=0
            )
            bounds[k] = rows[costs.argmin()] if len(rows) else bounds[k]
        return np.setdiff1d(bounds, self.bounds)

    def best(self, clustering: int) -> float:
        """The score of the best proposal, without ``clustering`` or with it."""
        return max(self.scores(c)[clustering] - self.penalty(len(c)) for c in self.proposals)

    def evidence(self, cuts: Ints) -> float:
        """The log of their posterior odds against no step, whether volatility clusters or not."""
        priors = np.log([1 - TUNING.clustering, TUNING.clustering])
        stepped, steady = (np.logaddexp(*(self.scores(c) + priors)) for c in (cuts, cuts[:0]))
        return float(stepped - steady - self.penalty(len(cuts)))

    @cached_property
    def likeliest(self) -> Ints:
        return max(self.proposals, key=self.evidence)


def _streams(cells: Floats, bounds: Ints, cuts: Sequence[int] = ()) -> list[_Sizes]:
    """Of several columns, their mean square and their first component; then some of the columns.

    Each has a median of its own between the ``bounds`` and the ``cuts``.
    """
    parts = (cells[a:b] for a, b in pairwise(sorted({*bounds.tolist(), *cuts})))
    cells = np.concatenate([part - _middle(part) for part in parts])
    cells = cells[:, ~is_mostly_tied(cells.T) & ~np.isnan(cells).all(axis=0)]
    if not cells.size:
        return []
    cells /= np.square(np.nanmean(np.sqrt(np.abs(cells)), axis=0)) + 1e-300
    naming = math.log(2 * cells.shape[1] + 2) * (cells.shape[1] > 1)
    columns = [(np.square(each) + 1e-3, 1.0, naming) for each in _least_steady(cells).T]
    if cells.shape[1] > 1:
        whole, present = np.nan_to_num(cells), (~np.isnan(cells)).sum(axis=1)
        sample = thinned(whole.clip(-6, 6), 300)
        axis, squares = (sample.T @ sample.sum(axis=1) + 1e-300), np.square(whole).sum(axis=1)
        means = squares / np.where(present, present, np.nan) + 1e-3
        # As many independent columns would make the logarithms of neighbours differ as much.
        count = 1 + 4 / (np.nansum(np.square(np.diff(np.log(means)))) / len(means) + 0.01)
        factor = whole @ (axis / np.linalg.norm(axis)) + 0 * means
        columns[:0] = [(means, float(count), math.log(2)), (np.square(factor) + 1e-3, 1.0, naming)]
    return [
        _Sizes(squares, count, bounds, naming)
        for squares, count, naming in columns
        if (squares > 0).sum() > 2 * _SHORTEST
    ]


def _least_steady(cells: Floats) -> Floats:
    """Some of the columns, by the CUSUM of their sizes."""
    if cells.shape[1] <= _MOST_COLUMNS:
        return cells
    roots = np.sqrt(np.abs(cells))
    sums = np.nancumsum(roots - np.nanmean(roots, axis=0), axis=0)
    return cells[:, np.argsort(-np.abs(sums).max(axis=0))[:_MOST_COLUMNS]]


def _middle(part: Floats) -> Floats:
    known = np.maximum((~np.isnan(part)).sum(axis=0), 1)
    middle: Floats = np.sort(part, axis=0)[(known - 1) // 2, np.arange(part.shape[1])]
    return middle


def _hint(sizes: _Sizes, cuts: Ints) -> float:
    """The z-score of a row's size against those just before it, within its segment."""
    bounds = np.union1d(sizes.bounds, cuts).astype(np.intp)
    logs = np.log(np.where(sizes.squares > 0, sizes.squares, 1) + 0.3)
    logs -= (np.add.reduceat(logs, bounds[:-1]) / np.diff(bounds)).repeat(np.diff(bounds))
    around = np.empty((1, 1, len(logs)))
    sums_around(logs[None], np.array([_MEMORY]), around)
    products = logs * around[0, 0]
    return float(products.sum() / np.sqrt(2 * products @ products + 1e-300))


def clusters(cells: Floats, bounds: Ints, cuts: Ints) -> bool:
    """Whether a recursion earns its place, beside steps of spread or instead of them.

    ``cells`` is rows × columns, with NaN for a missing one. The spread is free to step at the
    ``bounds``, and seems to at the ``cuts``.
    """
    streams, leads = _streams(cells, bounds, cuts.tolist()), []
    is_cut_up = len(cells) < 2000 * len(cuts)  # The cuts may then have swallowed the clusters.
    for sizes in streams:
        if is_cut_up or _hint(sizes, cuts) > 1:
            # Several streams share the cuts' penalty; but many cuts would then trace any cluster.
            share = 1 if sizes is streams[0] and (len(streams) == 1 or len(cuts) > 2) else 0.5
            shared = sizes.scores(cuts)[0] - share * sizes.penalty(len(cuts))
            leads.append(sizes.best(1) - max(sizes.best(0), shared) - sizes.naming)
    odds = math.log(TUNING.clustering / (1 - TUNING.clustering))
    return bool(leads) and np.logaddexp.reduce(leads) + odds > 0


def steps(cells: Floats, edges: Ints, bounds: Ints, test: Test) -> list[Change]:
    """Each span between the ``edges`` has its own recursion, and its share of the level."""
    found = []
    for start, stop in pairwise(edges.tolist()):
        inside = bounds[(start <= bounds) & (bounds <= stop)] - start
        own = _steps(cells[start:stop], inside, math.log(len(cells) / (stop - start)), test)
        found += [each._replace(row=start + each.row) for each in own]
    return found


def _steps(cells: Floats, bounds: Ints, naming: float, test: Test) -> list[Change]:
    """One stream's steps are taken out of all before the next is asked."""
    found: list[Change] = []
    while streams := _streams(cells, np.union1d(bounds, [c.row for c in found]).astype(np.intp)):
        sizes = max(streams, key=lambda each: each.evidence(each.likeliest) - each.naming)
        if not (more := _supported(sizes, naming + sizes.naming, test)):
            break
        found += more
        if len(streams) == 1:
            break
    return [each for each in found if np.abs(bounds - each.row).min() > 1 / (1 - _MEMORY)]


def _supported(sizes: _Sizes, naming: float, test: Test) -> list[Change]:
    """Each step's evidence is what the score loses without it, or all. The weakest go first."""
    cuts = sizes.likeliest
    while len(cuts):
        without = [sizes.evidence(np.delete(cuts, k)) for k in range(len(cuts))]
        evidence = sizes.evidence(cuts) - np.maximum(without, 0) - naming
        if test.markov_p_value(evidence.min()) <= test.level:
            pairs = zip(cuts.tolist(), evidence.tolist(), strict=True)
            return [
                Change(row, test.markov_p_value(each), each, "volatility") for row, each in pairs
            ]
        cuts = np.delete(cuts, np.argmax(without))
    return []
