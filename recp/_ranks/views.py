"""A view is a segment's rows as points, with the distance to use between them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from recp._base.arrays import sorted_order, thinned
from recp._base.lazy import cached_property
from recp._base.runtime.job import row_blocks, together
from recp._base.types import Floats, Ints
from recp._kernels.pairwise import by_coordinate, pairwise, squared_distances
from recp._ranks.assignment import BYTES_PER_PAIR
from recp._ranks.maps import (
    RANK_MAPS,
    halton_in_groups,
    mid_ranks,
    radial,
    scores_of_ranks,
    spherical,
)
from recp._ranks.scaling import median, normalised, to_unit_range, varying_columns

AUTO_VIEWS = ("marginal", "spherical", "radial")
_TRANSPORTED = ("halton", "center-outward")
_BANDWIDTH_ROWS = 128  # Quadratic time against the error of the median.
_BLOCKS_AT_ONCE = 4  # Shared among threads: memory, and the wait for Ctrl-C, against time.


@dataclass(frozen=True)
class View:
    points: Floats
    alpha: float
    #: If set, the distance is 1 − exp(−d²/bandwidth) for Euclidean d.
    bandwidth: float | None = None
    #: What a distance between ``points`` is worth in the units of the values.
    unit: float = 1.0

    @cached_property
    def order(self) -> Ints:
        """Of the points, by their values alone."""
        return sorted_order(self.points)

    def distances(self, squared: Floats) -> Floats:
        """Turn squared Euclidean distances into this view's, raised to alpha, in place."""
        power = self.alpha / 2
        if self.bandwidth is not None:
            squared *= -1 / self.bandwidth
            np.subtract(1, np.exp(squared, out=squared), out=squared)
            power = self.alpha
        if power == 0.5:
            return np.sqrt(squared, out=squared)
        return squared if power == 1 else np.power(squared, power, out=squared)

    def between(self, rows: Floats, others: Floats) -> Floats:
        """The distances from each of ``rows`` to each of ``others``."""
        return self.distances(squared_distances(rows, others))

    def lower_blocks(self) -> Iterator[tuple[int, Floats]]:
        """Yield (start, distances from rows start..stop to rows 0..stop), top to bottom.

        Each point's distance to the middle is taken off its row and column. That changes no
        Q, and keeps an outlier from swamping the digits of the sums.
        """
        coordinates = by_coordinate(self.points)
        middle = median(self.points)
        effects = self.distances(np.square(self.points - middle).sum(axis=1))

        def lower_block(rows: tuple[int, int]) -> tuple[int, Floats]:
            start, stop = rows
            block = np.empty((stop - start, stop))
            pairwise(coordinates, start, coordinates, False, block)
            self.distances(block)
            block -= effects[:stop]
            block -= effects[start:stop, None]
            np.fill_diagonal(block[:, start:], 0)
            return start, block

        blocks = list(row_blocks(len(self.points)))
        for first, last in row_blocks(len(blocks), _BLOCKS_AT_ONCE):
            start, stop = blocks[first]
            yield from together(lower_block, blocks[first:last], (stop - start) * stop)


def comparable_values(values: Floats, ranks: str, alpha: float) -> tuple[Floats, float]:
    """Values whose Q cannot overflow, and the factor that takes Q back to the caller's units."""
    if ranks != "none":
        return values, 1.0
    scaled, exponent = to_unit_range(varying_columns(values))
    return scaled, 2.0 ** min(exponent * alpha, 1023)


def view_names(ranks: str) -> tuple[str, ...]:
    return AUTO_VIEWS if ranks == "auto" else (ranks,)


def ranking_bytes(name: str, n: int, d: int) -> int:
    """Peak memory of building one view."""
    transported = name in _TRANSPORTED and d > 1
    return transported * BYTES_PER_PAIR * n * n + 64 * n * d


def build_views(
    ranks: str, values: Floats, alpha: float, rng: np.random.Generator, *, exact: bool = False
) -> list[View]:
    """One for each of `view_names`."""
    if ranks != "auto":
        return [build_view(ranks, values, alpha, None if exact else rng)]
    return auto_views(values, alpha)[0]


def auto_views(values: Floats, alpha: float) -> tuple[list[View], Floats]:
    """`AUTO_VIEWS`, and the normal scores of the varying columns."""
    values = varying_columns(np.asfortranarray(values))
    ranks, ball = mid_ranks(values), spherical(values)
    scores = scores_of_ranks(ranks)
    # Half the median squared distance, from the mean one as in a χ² law: a sample's would be noisy.
    centred = ball - ball.sum(axis=0) / len(ball)
    variance = float(np.einsum("ij,ij->", centred, centred)) / len(ball)
    bandwidth = variance * (1 - 2 / (9 * ball.shape[1])) ** 3 or 0.5
    marginal = View(ranks / len(ranks), alpha)
    return [marginal, View(ball, alpha, bandwidth), View(radial(scores), alpha)], scores


def build_view(
    name: str, values: Floats, alpha: float, shortcut: np.random.Generator | None = None
) -> View:
    """With a ``shortcut`` generator, transport is approximated, in time linear in the rows."""
    values = varying_columns(values)
    if name == "none":
        points, exponent = normalised(values)
        return View(points, alpha, unit=2.0 ** (exponent * alpha))
    if shortcut is None or name not in _TRANSPORTED:
        points = RANK_MAPS[name](values)
    else:
        points = halton_in_groups(values, shortcut) if name == "halton" else spherical(values)
    if name != "center-outward":
        return View(points, alpha)
    sample = points
    if shortcut is not None and len(points) > _BANDWIDTH_ROWS:
        sample = points[shortcut.choice(len(points), _BANDWIDTH_ROWS, replace=False)]
    squared = sampled_squared_distances(sample, _BANDWIDTH_ROWS, lead=1)
    return View(points, alpha, bandwidth=float(np.median(squared)) / 2 if squared.size else 0.5)


def sampled_squared_distances(points: Floats, most: int, lead: int) -> Floats:
    """Between distinct points of a sample that ignores the order of the rows."""
    sample = points[thinned(sorted_order(points, lead), most)]
    squared = squared_distances(sample, sample)
    return squared[squared > 0]
