"""Changes in how columns move together, whatever their volatility does."""

from itertools import combinations, pairwise

import numpy as np

from recp._base.arrays import thinned
from recp._base.runtime.job import Job
from recp._base.shares import Test
from recp._base.types import Change, Floats, Ints
from recp._ranks.maps import normal_scores
from recp._scans.location import Locator
from recp._scans.multiscale.base import Frame
from recp._scans.multiscale.search import search
from recp._scans.multiscale.segment import Scanning
from recp._scans.neighbours import local_variances
from recp._scans.refine import Refiner
from recp._scans.rows import Rows

_SHORTEST = 30  # Rows. Fewer leave a correlation in doubt by 0.4.
#: Correlations wander, so rows are permuted in blocks: so many, of at most so many rows.
_BLOCKS, _LONGEST_BLOCK = 40, 100
_MOST_PAIRED, _MOST_COLUMNS = 8, 100  # Each pair costs the others some power; and for time.


def agreement(cells: Floats) -> Floats:
    """Rows × scores, each of which rises with a correlation; NaN for a missing cell.

    They rank each row's share along the first principal axis, and along the diagonal of each pair.
    A share is the same whatever the row's length, and each column is over its local volatility.
    """
    cells = thinned(cells.T, _MOST_COLUMNS)
    known = ~np.isnan(cells)
    centred = np.nan_to_num(cells)
    centred -= known * np.median(centred, axis=1, keepdims=True)
    units = centred / np.sqrt(local_variances(centred, None if known.all() else known))
    squares, shares, gaps = np.square(units) + 1e-12, [], []
    if len(units) > 2:
        bounded = units.clip(-4, 4)
        shares.append(
            np.square(np.linalg.eigh(bounded @ bounded.T)[1][:, -1] @ units) / squares.sum(axis=0)
        )
        gaps.append(~known[known.mean(axis=1) > 0.5].all(axis=0))
    for i, j in combinations(range(len(units) * (len(units) <= _MOST_PAIRED)), 2):
        shares.append(units[i] * units[j] / (squares[i] + squares[j]))
        gaps.append(~(known[i] & known[j]))
    return np.where(np.transpose(gaps), np.nan, normal_scores(np.transpose(shares)))


def locator_of(cells: Floats, seed: int) -> Locator:
    return Locator(Rows.of(agreement(cells), seed), "auto", 1.0, 1, seed, likelihood_first=True)


def changes_of_correlation(cells: Floats, bounds: Ints, test: Test, job: Job) -> list[Change]:
    """Steps in the mean of any of the `agreement`'s scores."""
    n, d = cells.shape
    if d < 2 or n < 3 * _SHORTEST:
        return []
    locator, spans = job.run(locator_of, cells, test.seed), list(pairwise(bounds.tolist()))
    block = min(max(n // _BLOCKS, 1), _LONGEST_BLOCK)
    how = Scanning(locator.rows, Frame(n, _SHORTEST, block), block, 1.0, *test[1:], means_only=True)
    found = search(how, spans, job, significance=test.level, limit=None)
    refiner = Refiner(found.changes, spans, locator, _SHORTEST, job)
    refiner.prune()
    return [each._replace(view="correlation") for each in refiner.changes]
