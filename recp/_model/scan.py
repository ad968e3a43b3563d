"""Generalised least squares under one spectrum for each stream, and the best further break."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft

from recp._base.lazy import cached_property
from recp._base.runtime.job import row_blocks
from recp._base.tuning import TUNING
from recp._base.types import Floats, Ints
from recp._kernels.ramps import squared_scores
from recp._kernels.regressions import COLLINEAR
from recp._model.breaks import SHORTEST, Break, Candidates, spells_of
from recp._model.cosines import rows_of
from recp._model.streams import POWERS, Average, Streams, log_sum_exp

_CELLS_AT_ONCE = 500_000


class Proposal(NamedTuple):
    breaks: list[Break]
    #: The log of its posterior odds if the spectra stayed as they are, but for a constant.
    gain: float


class Scan:
    """The ``breaks`` are in the order of their rows. All is whitened, in the cosine basis."""

    def __init__(
        self, streams: Streams, breaks: Sequence[Break], precisions: Floats, degrees: Ints
    ) -> None:
        self.streams, self.breaks, self.roots = streams, breaks, np.sqrt(precisions)
        active, design = streams.active(breaks), streams.design(breaks)
        active[:, :POWERS] = degrees[:, None] > np.arange(POWERS)
        self.first = len(design) - len(breaks)
        whitened = design * self.roots[:, None] * active[:, :, None]
        grams, diagonal = whitened @ whitened.swapaxes(1, 2), np.arange(len(design))
        lengths = grams[:, diagonal, diagonal]
        grams[:, diagonal, diagonal] = lengths * (1 + COLLINEAR / 100) + (lengths == 0)
        #: Streams × the orthonormal basis × the regressors that make it up.
        self.inverses = np.linalg.inv(np.linalg.cholesky(grams))
        self.basis = self.inverses @ whitened
        responses = streams.responses * self.roots
        self.along = (self.basis @ responses[:, :, None])[:, :, 0]
        self.residuals = responses - (self.along[:, None] @ self.basis)[:, 0]
        #: The sum of the squared residuals, with the rounding's.
        self.squares = np.einsum("dn,dn->d", self.residuals, self.residuals)
        self.squares += streams.floors * precisions.sum(axis=1)
        self.scales = np.sqrt(self.squares / streams.freedom)

    @classmethod
    def of(cls, average: Average) -> "Scan":
        return cls(average.streams, average.breaks, average.precisions, average.degrees)

    @property
    def sizes(self) -> Floats:
        """Streams × regressors."""
        sizes: Floats = (self.along[:, None] @ self.inverses)[:, 0]
        return sizes

    def direction(self, place: int) -> Floats:
        """In each stream's basis: what only that break adds, or 0 if the stream lacks it."""
        return self._each_freed[place, :, 1:]

    def _freed(self, place: int | None) -> Floats:
        return self._each_freed[-1 if place is None else place]

    @cached_property
    def _each_freed(self) -> Floats:
        """See `squared_scores`. For each break, and last for none."""
        freed = np.zeros((len(self.breaks) + 1, len(self.along), 1 + self.along.shape[1]))
        own = self.inverses[:, :, self.first :].transpose(2, 0, 1)
        moved = np.reshape([each.moved for each in self.breaks], (*own.shape[:2], 1))
        freed[:-1, :, 1:] = own * moved / np.sqrt(np.square(own).sum(axis=2, keepdims=True))
        freed[:, :, 0] = (freed[:, :, 1:] * self.along).sum(axis=2) / self.scales
        return freed

    @property
    def _vectors(self) -> Floats:
        return np.concatenate([(self.residuals / self.scales[:, None])[:, None], self.basis], 1)

    @cached_property
    def _hinges(self) -> tuple[Floats, Floats]:
        """See `squared_scores`. A hinge is the inverse of the second difference."""
        n, hinges = len(self.streams.times), self.roots / self.streams.bands.gains
        crosses = np.ascontiguousarray(rows_of(self._vectors * hinges[:, None]).swapaxes(1, 2))
        squares = np.zeros((len(hinges), n + 1))
        squares[:, 1:n] = np.square(hinges)
        return crosses, fft.irfft(squares)

    def squared_scores(
        self, starts: Ints, stops: Ints, without: int | None = None, spells: bool = False
    ) -> Callable[[slice], Floats]:
        """From some streams to the z² of each candidate, in place of the break ``without``."""
        (crosses, tables), freed = self._hinges, self._freed(without)

        def of_streams(own: slice) -> Floats:
            out = np.empty((len(freed[own]), len(starts)))
            shared = tables if len(tables) == 1 else tables[own]
            squared_scores(crosses[own], shared, freed[own], starts, stops, spells, out)
            return out

        return of_streams

    def pooled(self, of_streams: Callable[[slice], Floats], count: int) -> Floats:
        """The gain of each of ``count`` candidates if a few streams move, or many, or all."""
        weights = self.streams.weights
        if len(weights) == 1:
            return of_streams(slice(None))[0] / 2
        total = max(weights.sum(), 1.0)
        shares = np.array([1 / (total + 1), 1 / (total**0.5 + 1), total / (total + 1)])
        hurdles = 2 * (TUNING.usual_size + np.log(1 / shares - 1))
        sums = np.zeros((len(shares), count))
        for first, last in row_blocks(len(weights), 1 + _CELLS_AT_ONCE // max(count, 1)):
            scores = of_streams(slice(first, last))
            for own, hurdle in zip(sums, hurdles, strict=True):
                own += weights[first:last] @ np.maximum(scores, hurdle)
        sums += (weights.sum() * (2 * np.log1p(-shares) - hurdles))[:, None]
        gains: Floats = sums.max(axis=0) / 2 + TUNING.usual_size
        return gains

    def gains(self, starts: Ints, stops: Ints, without: int | None = None) -> Floats:
        return self.pooled(self.squared_scores(starts, stops, without), len(starts))

    @cached_property
    def _covariates(self) -> tuple[Floats, Floats]:
        """The whitened vectors and covariates, as rows."""
        design = self.streams.design([])[POWERS:]
        return rows_of(self._vectors), rows_of(design * self.roots[:, None])

    def coefficient_gains(self, covariate: int, rows: Ints, without: int | None) -> Floats:
        """For a break at each of these ``rows``. The covariate is whitened before it is cut."""
        vectors, own = self._covariates[0], self._covariates[1][:, covariate, ::-1]
        crosses = (vectors[:, :, ::-1] * own[:, None]).cumsum(axis=2)[:, :, -1 - rows]
        wholes, freed = np.square(own).cumsum(axis=1)[:, -1 - rows], self._freed(without)
        along = (freed[:, None, 1:] @ crosses[:, 1:])[:, 0]
        left = wholes - np.square(crosses[:, 1:]).sum(axis=1) + np.square(along)
        left -= np.square(own.cumsum(axis=1)[:, -1 - rows]) / own.shape[1]
        scores = np.square(crosses[:, 0] + along * freed[:, :1]) / np.maximum(left, 1e-6 * wholes)
        return self.pooled(scores.__getitem__, len(rows))

    def around(self, place: int) -> tuple[int, int]:
        """The rows of a break's neighbours, or of the ends."""
        own, rows = self.breaks[place].row, [each.row for each in self.breaks]
        before = max((row for row in rows if row <= own - SHORTEST), default=0)
        return before, min(
            (r for r in rows if r >= own + SHORTEST), default=len(self.streams.times)
        )

    def _is_free(self, rows: Ints, covariate: int | None, without: int | None) -> np.ndarray:
        """Whether each is far enough from the other breaks of its kind."""
        free = np.ones(len(self.streams.times) + 1, bool)
        for place, each in enumerate(self.breaks):
            if place != without and each.covariate == covariate and not each.is_kink:
                free[max(each.row - SHORTEST + 1, 0) : each.row + SHORTEST] = False
        return free[rows]

    def odds(
        self, among: Candidates, without: int | None = None, covariate: int | None = None
    ) -> tuple[Floats, Floats]:
        """Of each candidate: its gain, and that with its prior."""
        if covariate is None:
            gains = self.gains(among.starts, among.stops, without)
        else:
            gains = self.coefficient_gains(covariate, among.rows, without)
        is_free = self._is_free(among.rows, covariate, without) | among.is_kink
        return gains, np.where(is_free, gains + among.log_priors, -1e9)

    def best(
        self, among: Candidates, without: int | None = None, covariate: int | None = None
    ) -> Proposal | None:
        """Its penalty allows for all the rows and widths that would do nearly as well."""
        if not len(among.rows):
            return None
        gains, odds = self.odds(among, without, covariate)
        top, n = int(odds.argmax()), len(self.streams.times)
        if odds[top] <= -1e9:
            return None
        near = slice(*among.rows.searchsorted(among.rows[top] + np.array([-n, n + 8]) // 8))
        total = float(log_sum_exp(odds[near][among.is_kink[near] == among.is_kink[top]]))
        moved = np.zeros(len(self.along), bool) if without is None else self.breaks[without].moved
        start, stop, is_kink = int(among.starts[top]), int(among.stops[top]), among.is_kink[top]
        if without is not None and not is_kink and stop - start > 2:
            start, stop = self._polished(start, stop, without)
        penalty = max(gains[top] - total, 1.0)
        return Proposal([Break(start, stop, bool(is_kink), moved, penalty, covariate)], odds[top])

    def _polished(self, start: int, stop: int, without: int) -> tuple[int, int]:
        """The ends of a ramp, off the ladder of widths."""
        n, reach = len(self.streams.times), (stop - start + 3) // 4
        while True:
            moves = np.arange(-4, 5) * reach // 4 if reach > 4 else np.arange(-reach, reach + 1)
            starts = (start + moves).clip(SHORTEST - 1).repeat(len(moves))
            stops = np.tile((stop + moves).clip(max=n - SHORTEST), len(moves))
            top = np.where(stops > starts + 1, self.gains(starts, stops, without), -np.inf).argmax()
            start, stop = int(starts[top]), int(stops[top])
            if reach <= 4:
                return start, stop
            reach = (reach + 3) // 4

    def best_spell(self) -> Proposal | None:
        """Neither of two steps that undo each other need pay alone."""
        among = spells_of(n := len(self.streams.times))
        if not len(among.rows):
            return None
        gains = self.pooled(
            self.squared_scores(among.starts, among.stops, None, True), len(among[0])
        )
        gains *= self._is_free(among.starts + 1, None, None)
        gains *= self._is_free(among.stops + 1, None, None)
        top = slice(best := int(gains.argmax()), best + 1)
        scores = self.squared_scores(among.starts[top], among.stops[top], None, True)(slice(None))
        moved = scores[:, 0] >= min(scores.max(), 4 * TUNING.usual_size)
        ends = int(among.starts[best]), int(among.stops[best])
        steps = [Break(row, row + 1, False, moved, math.log(n / 2)) for row in ends]
        return Proposal(steps, gains[best] - 2 * math.log(n / 2)) if gains[best] > 0 else None
